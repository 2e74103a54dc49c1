import java.io.IOException;
import java.io.Serializable;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.util.Arrays;
import java.util.NoSuchElementException;
import java.util.StringTokenizer;

/**
 * The liner scheduling problem of shipfront, for Java 8 or later. Several threads may evaluate at once.
 *
 * <p>Equation numbers are those of Wen et al. (2024). Hours, nautical miles, knots, tonnes and US dollars.
 */
public final class Shipfront implements Serializable {
    private static final long serialVersionUID = 1;
    private static final int FORMAT = 1, MAX_CALLS = 200, MAX_VOYAGES = 1000, MAX_FLEETS = 200;
    private static final double WEEK_HOURS = 168;
    // The best schedules sit exactly on the model's jumps, so comparisons of times allow for rounding.
    private static final double MARGIN_HOURS = 1e-6;

    private final int calls, voyages, fleets, freeFleet, freeSpeed, plannedFloor, limited;
    private final double limitHours;
    private final double leastKnots, greatestKnots, fastestPlannedKnots, a, b, c;
    private final double costPerTonne, co2PerTonne, fixedCo2;
    private final double[] vessels, slowestPlannedKnots, fixedCost; // for each fleet size
    private final double[] distance, handling, window; // for each call
    private final double[] queue, inPort; // voyage by voyage, and call by call

    /** Reads a NAME.txt of {@code shipfront instances export}. */
    public static Shipfront load(String path) throws IOException {
        String text = new String(Files.readAllBytes(Paths.get(path)), StandardCharsets.US_ASCII);
        try {
            return new Shipfront(new StringTokenizer(text));
        } catch (IllegalArgumentException | NoSuchElementException error) {
            throw new IOException(path + " is not a whole data file of `shipfront instances export`", error);
        }
    }

    /** The number of variables. Each lies in [0, 1]. */
    public int variables() {
        return freeFleet + freeSpeed + calls;
    }

    /** 1 if the instance limits the final delay, and 0 otherwise. */
    public int constraints() {
        return limited;
    }

    /**
     * Evaluates one point, which is clipped to the box.
     *
     * @return the cost (US dollars a year), the CO2 (tonnes a year) and the unreliability, all to be minimised, and the
     *     constraint: the final delay less its limit, in hours. That is 0 or less when it is kept, and 0 without a limit.
     * @throws IllegalArgumentException unless {@code x} is {@link #variables} finite numbers
     */
    public double[] evaluate(double[] x) {
        if (x.length != variables() || !Arrays.stream(x).allMatch(Double::isFinite)) {
            throw new IllegalArgumentException("x must be " + variables() + " finite numbers");
        }
        int choice = freeFleet == 1 ? (int) clip(x[0] * fleets, 0, fleets - 1) : 0;
        double slowest = slowestPlannedKnots[choice], fastest = fastestPlannedKnots;
        double share = freeSpeed == 1 ? clip(x[freeFleet], 0, 1) : 0;
        double topKnots = clip((1 - share) * slowest + share * fastest, slowest, fastest); // Eq. 24
        double[] transit = transitHours(vessels[choice], topKnots, Arrays.copyOfRange(x, x.length - calls, x.length));

        // Times are relative to the timetable (Eqs. 17 to 19).
        double pace = 1 / topKnots;
        double fuel = 0, late = 0, delay = 0;
        for (int voyage = 0; voyage < voyages; voyage++) {
            for (int i = 0; i < calls; i++) {
                int stay = voyage * calls + i;
                late += delay > window[i] + MARGIN_HOURS ? 1 : 0; // Eq. 16
                double start = delay > MARGIN_HOURS ? delay + queue[stay] : 0; // Eq. 22
                double available = transit[i] - inPort[stay] - start;
                double hours = clip(available, distance[i] * pace, distance[i] / leastKnots); // Eq. 20
                double speed = distance[i] / hours; // Eq. 21
                fuel += distance[i] * ((a * speed + b) * speed + c); // Eq. 26
                delay = hours - available;
            }
        }

        double excess = (delay > MARGIN_HOURS ? delay : 0) - limitHours;
        return new double[] {
            fixedCost[choice] + costPerTonne * fuel, // Eq. 14
            fixedCo2 + co2PerTonne * fuel, // Eq. 15
            late / (voyages * calls),
            limited == 1 && (excess > MARGIN_HOURS || excess < 0) ? excess : 0,
        };
    }

    /** Each call gets its least transit time, and a share of the spare hours by its weight. */
    private double[] transitHours(double ships, double topKnots, double[] weight) {
        double[] transit = new double[calls];
        double floorKnots = plannedFloor == 1 ? topKnots : greatestKnots;
        double floors = 0, weights = 0;
        for (int i = 0; i < calls; i++) {
            transit[i] = handling[i] + distance[i] / floorKnots; // Eq. 25
            floors += transit[i];
            weights += clip(weight[i], 0, 1);
        }
        double spare = Math.max(WEEK_HOURS * ships - floors, 0); // Eq. 23
        for (int i = 0; i < calls; i++) {
            transit[i] += spare * (weights > 0 ? clip(weight[i], 0, 1) / weights : 1.0 / calls);
        }
        return transit;
    }

    private static double clip(double value, double low, double high) {
        return value < low ? low : value > high ? high : value;
    }

    private Shipfront(StringTokenizer file) {
        whole(file, FORMAT, FORMAT);
        calls = whole(file, 1, MAX_CALLS);
        voyages = whole(file, 1, MAX_VOYAGES);
        fleets = whole(file, 1, MAX_FLEETS);
        freeFleet = fleets > 1 ? 1 : 0;
        freeSpeed = whole(file, 0, 1);
        plannedFloor = whole(file, 0, 1);
        limited = whole(file, 0, 1);
        limitHours = number(file);
        leastKnots = number(file);
        greatestKnots = number(file);
        fastestPlannedKnots = number(file);
        a = number(file);
        b = number(file);
        c = number(file);
        costPerTonne = number(file);
        co2PerTonne = number(file);
        fixedCo2 = number(file);
        vessels = new double[fleets];
        slowestPlannedKnots = new double[fleets];
        fixedCost = new double[fleets];
        readTable(file, vessels, slowestPlannedKnots, fixedCost);
        distance = new double[calls];
        handling = new double[calls];
        window = new double[calls];
        readTable(file, distance, handling, window);
        queue = new double[voyages * calls];
        inPort = new double[voyages * calls];
        readTable(file, queue, inPort);
        whole(file, FORMAT, FORMAT); // The file ends as it begins, so that one that was cut short is noticed.
        if (file.hasMoreTokens()) throw new IllegalArgumentException("it goes on after its end");
    }

    private static void readTable(StringTokenizer file, double[]... columns) {
        for (int row = 0; row < columns[0].length; row++) {
            for (double[] column : columns) column[row] = number(file);
        }
    }

    private static double number(StringTokenizer file) {
        double value = Double.parseDouble(file.nextToken());
        if (!Double.isFinite(value)) throw new IllegalArgumentException(value + " is not finite");
        return value;
    }

    private static int whole(StringTokenizer file, int least, int most) {
        int value = Integer.parseInt(file.nextToken());
        if (value < least || value > most) throw new IllegalArgumentException(value + " is out of range");
        return value;
    }
}
