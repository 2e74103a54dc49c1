import java.io.IOException;
import java.util.Arrays;
import java.util.Random;
import java.util.stream.Collectors;

/**
 * Hill climbers on the port. It prints the variables of its result, which shipfront can score.
 *
 * <pre>
 * javac Example.java Shipfront.java
 * java Example NAME.txt SEED &gt; run.txt
 * </pre>
 */
public class Example {
    static final int POPULATION = 100, BUDGET = 100_000;

    public static void main(String[] args) throws IOException {
        if (args.length != 2) {
            System.err.println("usage: java Example NAME.txt SEED, with a file of `shipfront instances export`");
            System.exit(2);
        }
        Shipfront problem = Shipfront.load(args[0]);
        Random random = new Random(Long.parseLong(args[1]));
        int n = problem.variables();
        // With a header, a run that finds nothing feasible still leaves a result.
        for (int i = 1; i <= n; i++) System.out.print("x" + i + (i < n ? " " : "\n"));
        for (int member = 0; member < POPULATION; member++) {
            double[] x = random.doubles(n).toArray();
            double[] values = problem.evaluate(x);
            for (int step = 1; step < BUDGET / POPULATION; step++) {
                double[] trial = x.clone();
                trial[random.nextInt(n)] = random.nextDouble();
                double[] next = problem.evaluate(trial);
                if (accept(next, values)) {
                    x = trial;
                    values = next;
                }
            }
            if (values[3] > 0) continue;
            System.out.println(Arrays.stream(x).mapToObj(Double::toString).collect(Collectors.joining(" ")));
        }
    }

    /** A smaller violation of the constraint wins. Otherwise no objective may get worse. */
    static boolean accept(double[] next, double[] last) {
        if (next[3] > 0 || last[3] > 0) return next[3] <= last[3];
        return next[0] <= last[0] && next[1] <= last[1] && next[2] <= last[2];
    }
}
