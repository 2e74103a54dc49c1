classdef PROBLEM < handle
% A stand-in with the members that ShipfrontProblem uses of PlatEMO 4's class.
    properties
        FE = 0; M; D; lower; upper; encoding; parameter;
    end
    methods
        function value = ParameterSet(obj, ~)
            value = obj.parameter{1};
        end
        function X = CalDec(~, X)
        end
    end
end
