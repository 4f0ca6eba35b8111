using Mdp.Core;
using Mdp.Learning;
using Mdp.Solvers;

namespace Mdp.Search;

/// <summary>Solves a tree's chain with the sound solver, and holds the result against a tolerance.</summary>
/// <param name="Tolerance">What passes.</param>
/// <param name="Precision">The relative width of the tree's interval.</param>
/// <param name="MaySimulate">Whether a tree with too large a chain goes on to be simulated, so that exploring it may end sooner.</param>
internal sealed record TreeEvaluator(Tolerance Tolerance, double Precision, bool MaySimulate)
{
    /// <summary>A tree may wander through a model without end. Past this many new states it is judged by the bounds so far.</summary>
    public const int MostNewStates = 3_000_000;

    /// <summary>The same, where there is a cheaper way to go on.</summary>
    public const int FewNewStates = 200_000;

    /// <summary>Evaluates a tree on a solution's states, and explores more where the tree leaves them.</summary>
    public CertifiedTree Certify(DecisionTree tree, Solution optimum, StageContext context, long mostWork = long.MaxValue)
    {
        var options = new SolverOptions
        {
            Precision = Precision,
            DecidesBound = Tolerance.RequiredVerdict is not null,
            MaxNewStates = MaySimulate ? FewNewStates : MostNewStates,
            MaxWork = mostWork,
        };
        return new CertifiedTree(tree, Solver.Evaluate(optimum, tree.ToStrategy(), options, context.Quiet), Tolerance);
    }
}
