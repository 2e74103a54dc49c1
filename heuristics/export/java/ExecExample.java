import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.util.Random;

/**
 * Hill climbers that let shipfront evaluate, by the exec: protocol. They need no port.
 *
 * <pre>
 * javac ExecExample.java
 * shipfront compare demo --algorithm 'Java=exec:java ExecExample'
 * </pre>
 */
public class ExecExample {
    static final BufferedReader INPUT = new BufferedReader(new InputStreamReader(System.in));

    public static void main(String[] args) throws IOException {
        String[] problem = INPUT.readLine().split(" "); // problem VARIABLES CONSTRAINTS BUDGET POPULATION SEED
        int variables = Integer.parseInt(problem[1]);
        long budget = Long.parseLong(problem[3]);
        int population = (int) Math.min(Long.parseLong(problem[4]), budget);
        Random random = new Random(Long.parseLong(problem[5]));

        double[][] members = new double[population][], trials = new double[population][];
        for (int k = 0; k < population; k++) members[k] = random.doubles(variables).toArray();
        double[][] values = evaluate(members);
        for (budget -= population; budget > 0; budget -= population) {
            for (int k = 0; k < population; k++) {
                trials[k] = members[k].clone();
                trials[k][random.nextInt(variables)] = random.nextDouble();
            }
            double[][] next = evaluate(trials);
            for (int k = 0; k < next.length; k++) {
                if (accept(next[k], values[k])) {
                    members[k] = trials[k];
                    values[k] = next[k];
                }
            }
        }
        send("result", members);
    }

    static void send(String keyword, double[][] rows) {
        StringBuilder text = new StringBuilder(keyword + " " + rows.length + "\n");
        for (double[] row : rows) {
            for (double value : row) text.append(value).append(' '); // Unlike printf, this ignores the locale.
            text.append('\n');
        }
        System.out.print(text);
        System.out.flush(); // Without this, both sides could wait for ever.
    }

    /** Returns cost, CO2, unreliability and the constraint. Fewer rows than were sent mean that the budget is spent. */
    static double[][] evaluate(double[][] rows) throws IOException {
        send("evaluate", rows);
        double[][] values = new double[Integer.parseInt(INPUT.readLine().split(" ")[1])][4];
        for (double[] row : values) {
            String[] words = INPUT.readLine().split(" ");
            for (int j = 0; j < words.length; j++) row[j] = Double.parseDouble(words[j]);
        }
        return values;
    }

    /** A smaller violation of the constraint wins. Otherwise no objective may get worse. */
    static boolean accept(double[] next, double[] last) {
        if (next[3] > 0 || last[3] > 0) return next[3] <= last[3];
        return next[0] <= last[0] && next[1] <= last[1] && next[2] <= last[2];
    }
}
