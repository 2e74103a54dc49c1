function port_example(data_file, seed, result_file)
%PORT_EXAMPLE Hill climbers on the port. It saves the variables of its result, which shipfront can score.
%   port_example('NAME.txt', 1, 'run.txt')
population = 100;
budget = 100000;
problem = shipfront(data_file);
rand('twister', seed); %#ok<RAND> Octave 7 and MATLAB both know this form.

X = rand(population, problem.variables);
[F, G] = problem.evaluate(X);
for generation = 2:budget / population
    trials = X;
    trials(sub2ind(size(X), 1:population, randi(problem.variables, 1, population))) = rand(1, population);
    [next_F, next_G] = problem.evaluate(trials);
    % A smaller violation of the constraint wins. Otherwise no objective may get worse.
    accept = max(next_G, 0) <= max(G, 0) & (G > 0 | all(next_F <= F, 2));
    X(accept, :) = trials(accept, :);
    F(accept, :) = next_F(accept, :);
    G(accept) = next_G(accept);
end

file = fopen(result_file, 'w');
% With a header, a run that finds nothing feasible still leaves a result.
fprintf(file, '%s\n', strtrim(sprintf('x%d ', 1:problem.variables)));
for member = find(G <= 0)'
    fprintf(file, '%s\n', strtrim(sprintf('%.17g ', X(member, :))));
end
fclose(file);
end
