function exec_example()
%EXEC_EXAMPLE Hill climbers in Octave that let shipfront evaluate, by the exec: protocol. They need no port.
%   shipfront compare demo --algorithm 'Octave=exec:octave-cli --quiet --no-history --eval exec_example'
%
%   Read with fscanf and a count. Octave's fgetl looks past the end of the line, and would wait for ever.
fscanf(stdin, '%s', 1); % problem VARIABLES CONSTRAINTS BUDGET POPULATION SEED
header = num2cell(fscanf(stdin, '%f', 5));
[variables, constraints, budget, population, seed] = header{:};
rand('twister', seed);

X = rand(min(population, budget), variables);
[F, G] = evaluate(X, constraints);
for spent = population:population:budget - 1
    count = min(population, budget - spent);
    trials = X(1:count, :);
    trials(sub2ind(size(trials), 1:count, randi(variables, 1, count))) = rand(1, count);
    [next_F, next_G] = evaluate(trials, constraints);
    % A smaller violation of the constraint wins. Otherwise no objective may get worse.
    accept = find(next_G <= G(1:count) & (G(1:count) > 0 | all(next_F <= F(1:count, :), 2)));
    X(accept, :) = trials(accept, :);
    F(accept, :) = next_F(accept, :);
    G(accept) = next_G(accept);
end
send('result', X);
end

function send(keyword, X)
fprintf('%s %d\n%s', keyword, size(X, 1), sprintf([repmat('%.17g ', 1, size(X, 2)), '\n'], X'));
fflush(stdout); % Without this, both sides could wait for ever.
end

function [F, violation] = evaluate(X, constraints)
send('evaluate', X);
fscanf(stdin, '%s', 1); % values COUNT
count = fscanf(stdin, '%d', 1);
values = fscanf(stdin, '%f', [3 + constraints, count])';
F = values(:, 1:3);
violation = sum(max(values(:, 4:end), 0), 2);
end
