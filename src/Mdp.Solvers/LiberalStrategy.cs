using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>The strategy of section 3 of Brázdil et al.: in each state, every choice that is optimal and leads on. Immutable.</summary>
public sealed class LiberalStrategy
{
    /// <summary>The strategy may lose as much as this many ties do.</summary>
    private const int AllowedTies = 500;

    private LiberalStrategy(InducedChain chain) => Chain = chain;

    /// <summary>The strategy, to evaluate or explain. In a state that was not solved it plays at random.</summary>
    public Strategy Strategy => Chain.Strategy;

    /// <summary>Its chain on the solution's states, with what it achieves.</summary>
    public InducedChain Chain { get; }

    /// <summary>
    /// The liberal strategy of a solution. Choices whose values differ by less than the states' precision tie. Such losses add up,
    /// so the strategy is evaluated, and made stricter if it loses more than 500 times that.
    /// </summary>
    public static LiberalStrategy From(Solution optimum, SolverOptions? options = null, StageContext? context = null)
    {
        ArgumentNullException.ThrowIfNull(optimum);
        optimum.Space.RequireStates();
        options = (options ?? new()) with { MaxNewStates = 0, DecidesBound = false };
        context ??= new();
        var space = optimum.Space;
        var goal = space.Goal;
        var solved = optimum;
        var tolerance = Accuracy.Of(options, space).OfStates;
        var wanted = goal.Pessimistic(optimum.Values[0]) * (1 + (tolerance * (goal.Maximise ? -AllowedTies : AllowedTies)));
        while (true)
        {
            var strategy = goal.IsLongRun
                ? LongRunChoices.From(solved, tolerance, context.Budget)
                : LiberalChoices.From(space, solved.Values, tolerance, context.Budget);
            var chain = Solver.Evaluate(optimum, strategy ?? Strategy.Uniform, options with { StatePrecision = null }, context);
            var losesTooMuch = goal.IsBetter(wanted, goal.Optimistic(chain.Values[0]));
            if (!losesTooMuch || tolerance < Accuracy.Finest / Accuracy.Refinement || context.Budget.IsSpent)
            {
                return new LiberalStrategy(chain);
            }

            tolerance /= Accuracy.Refinement;
            var solver = GraphSolver.For(space, context.Budget);
            var values = solver.Solve(space.Graph, Math.Max(tolerance, Accuracy.Finest));
            solved = new Solution(space, values, solver.IsClosed) { Destinations = solver.Destinations };
        }
    }

    /// <summary>The choices that the strategy plays in a state; none where runs end, or where the state was not explored.</summary>
    /// <param name="state">The value of each variable of the model, and then, if wanted, of the objective's memory.</param>
    public IReadOnlyList<EnabledChoice> GoodChoices(params ReadOnlySpan<int> state)
    {
        var space = Chain.Space;
        var policy = Strategy.PolicyOn(space);
        return space.Find(state) is { } number
            ? Play.Among(space.KindsIn(number), index => policy.IsGood(number, space.Graph.First[number] + index))
            : [];
    }
}
