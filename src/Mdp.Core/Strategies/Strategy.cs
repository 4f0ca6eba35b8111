namespace Mdp.Core;

/// <summary>Says whether a strategy plays a choice.</summary>
/// <param name="state">The value of each variable, followed under a step bound by the number of steps taken.</param>
/// <param name="choice">The choice.</param>
public delegate bool ChoiceFilter(ReadOnlySpan<int> state, EnabledChoice choice);

/// <summary>A number for each state.</summary>
/// <param name="state">The value of each variable, followed under a step bound by the number of steps taken.</param>
public delegate double StateValue(ReadOnlySpan<int> state);

/// <summary>
/// A strategy that the caller supplies. It plays uniformly among the choices that it calls good, and among all where it calls none good.
/// Its delegates must be functions of the state, and are called only from the thread that runs the analysis.
/// </summary>
public sealed class Strategy
{
    private readonly Func<StateSpace, IPolicy>? policyOn;

    internal Strategy(Func<StateSpace, IPolicy> policyOn) => this.policyOn = policyOn;

    internal Strategy(Func<Vocabulary, BoundTree> bind)
    {
        Tree = bind;
        policyOn = space => new TreePolicy(space, bind(Vocabulary.Of(space)));
    }

    private Strategy(StateValue values) => Values = values;

    /// <summary>Random play.</summary>
    internal static Strategy Uniform => new(_ => new UniformPolicy());

    /// <summary>A host's values. They need a solver to become a policy.</summary>
    internal StateValue? Values { get; }

    /// <summary>For a tree's strategy, the tree on a model's features.</summary>
    internal Func<Vocabulary, BoundTree>? Tree { get; }

    /// <summary>A sentence on how its file may have been misread, to show where the strategy turns out not to be optimal.</summary>
    internal string? Caveat { get; init; }

    /// <summary>The model whose states the strategy can read, if it can read only one's.</summary>
    internal IModel? Owner { get; set; }

    /// <summary>A deterministic or liberal strategy, given by the choices that it plays.</summary>
    public static Strategy From(ChoiceFilter isGood)
    {
        ArgumentNullException.ThrowIfNull(isGood);
        return new((StateSpace space) => new SuppliedPolicy(space, (state, good) =>
        {
            foreach (var (index, kind) in space.KindsIn(state).Index())
            {
                good[index] = HostCode.Ask(space, state, "the strategy", values => isGood(values, new EnabledChoice(index, kind)));
            }
        }));
    }

    /// <summary>
    /// The liberal strategy of a host's own values: the choices that are best by those values, leaving each end component by its best exits.
    /// The values are not trusted: the strategy is evaluated.
    /// </summary>
    public static Strategy FromValues(StateValue values) => new(values ?? throw new ArgumentNullException(nameof(values)));

    internal IPolicy PolicyOn(StateSpace space) => policyOn?.Invoke(space) ?? throw new InvalidOperationException("Values are no policy yet.");

    private sealed class UniformPolicy : IPolicy
    {
        public bool IsGood(int state, int choice) => true;
    }
}
