import java.io.IOException;
import java.util.Collections;
import org.uma.jmetal.problem.doubleproblem.impl.AbstractDoubleProblem;
import org.uma.jmetal.solution.doublesolution.DoubleSolution;

/**
 * An instance of shipfront as a problem of jMetal 6. It needs Shipfront.java. NAME.pf is its reference front.
 *
 * <p>It follows jMetal's sources, but has NOT been run inside jMetal.
 */
@SuppressWarnings("serial")
public class ShipfrontProblem extends AbstractDoubleProblem {
    private final Shipfront port;

    /** @param path a NAME.txt of {@code shipfront instances export} */
    public ShipfrontProblem(String path) throws IOException {
        port = Shipfront.load(path);
        name("Shipfront");
        numberOfObjectives(3);
        numberOfConstraints(port.constraints());
        variableBounds(Collections.nCopies(port.variables(), 0.0), Collections.nCopies(port.variables(), 1.0));
    }

    @Override
    public DoubleSolution evaluate(DoubleSolution solution) {
        double[] values = port.evaluate(solution.variables().stream().mapToDouble(Double::doubleValue).toArray());
        System.arraycopy(values, 0, solution.objectives(), 0, 3);
        // jMetal's sign is the opposite of ours: it takes a negative constraint as violated.
        if (port.constraints() == 1) solution.constraints()[0] = 0 - values[3];
        return solution;
    }
}
