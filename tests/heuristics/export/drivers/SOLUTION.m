function solutions = SOLUTION(variables, objectives, constraints)
% A stand-in for the constructor of PlatEMO 4's class.
solutions = {variables, objectives, constraints};
end
