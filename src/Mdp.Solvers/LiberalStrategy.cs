using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>The strategy of section 3 of Brázdil et al.: in each state, every choice that is optimal and leads on. Immutable.</summary>
public sealed class LiberalStrategy
{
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
        (options, context) = ((options ?? new()) with { MaxNewStates = 0, DecidesBound = false }, context ?? new());
        var (space, goal, values) = (optimum.Space, optimum.Space.Goal, optimum.Values);
        var tolerance = Accuracy.Of(options, space.Objective).Finely;
        var wanted = goal.Sure(values[0]) * (1 + (tolerance * (goal.Maximise ? -500 : 500)));
        for (; ; tolerance /= 1000)
        {
            var strategy = LiberalChoices.From(space, values, tolerance, context.Budget)?.ToStrategy() ?? Strategy.Uniform;
            var chain = Solver.Evaluate(optimum, strategy, options with { StatePrecision = null }, context);
            if (!goal.IsBetter(wanted, goal.Hoped(chain.Values[0])) || tolerance < Accuracy.Finest / 1000 || context.Budget.IsSpent)
            {
                return new LiberalStrategy(chain);
            }

            values = new IntervalSolver(goal, context.Budget).Solve(space.Graph, Math.Max(tolerance / 1000, Accuracy.Finest));
        }
    }

    /// <summary>The choices that the strategy plays in a state; none where runs end, or where the state was not explored.</summary>
    /// <param name="state">The value of each variable of the model, and then, if wanted, of the objective's memory.</param>
    public IReadOnlyList<EnabledChoice> GoodChoices(params ReadOnlySpan<int> state)
    {
        var (space, policy) = (Chain.Space, Strategy.PolicyOn(Chain.Space));
        return space.Find(state) is { } number
            ? Play.Among(space.KindsIn(number), index => policy.IsGood(number, space.Graph.First[number] + index))
            : [];
    }
}
