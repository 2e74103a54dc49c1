package org.uma.jmetal.solution.doublesolution;

import java.util.List;

/** A stand-in with the signatures that ShipfrontProblem uses of jMetal 6's interface. */
public final class DoubleSolution {
    private final List<Double> x;
    private final double[] f, g;

    public DoubleSolution(List<Double> x, double[] f, double[] g) { this.x = x; this.f = f; this.g = g; }
    public List<Double> variables() { return x; }
    public double[] objectives() { return f; }
    public double[] constraints() { return g; }
}
