namespace Mdp.Core;

/// <summary>A copy of all that a model and its objective said about one state, to hold a later answer against.</summary>
internal sealed class StateAnswer
{
    private const int MostChoicesListed = 12;

    private readonly Exploration space;
    private readonly StateStatus status;
    private readonly ChoiceAnswer[] choices;

    /// <summary>Copies the state at some place of a batch.</summary>
    public StateAnswer(Exploration space, Expansions batch, int place)
    {
        this.space = space;
        State = batch.FirstState + place;
        status = batch.Status[place];
        var firstChoice = batch.FirstChoiceOf(place);
        choices = new ChoiceAnswer[batch.ChoiceEnd[place] - firstChoice];
        for (var i = 0; i < choices.Length; i++)
        {
            choices[i] = View(batch, firstChoice + i).Copy();
        }

        Cost = 1 + batch.FirstBranchOf(batch.ChoiceEnd[place]) - batch.FirstBranchOf(firstChoice);
    }

    /// <summary>The state's number.</summary>
    public int State { get; }

    /// <summary>What asking for it costs: one for the state, and one for each branch.</summary>
    public int Cost { get; }

    private string Property => $"the property {space.Objective}";

    /// <param name="again">A batch that holds just this state.</param>
    /// <exception cref="InputException">Its answer differs. The message says how.</exception>
    public void RequireSame(Expansions again)
    {
        var isIdentical = status == again.Status[0] && choices.Length == again.ChoiceEnd[0];
        for (var i = 0; isIdentical && i < choices.Length; i++)
        {
            isIdentical = choices[i].IsLike(View(again, i));
        }

        if (!isIdentical)
        {
            RequireSame(new StateAnswer(space, again, 0));
        }
    }

    private void RequireSame(StateAnswer later)
    {
        if (status != later.status)
        {
            throw Fault(Property, "a condition in it gave the opposite answer");
        }

        if (!HasSameKinds(later))
        {
            var order = Names().Order().SequenceEqual(later.Names().Order()) ? ", which is another order" : "";
            throw Fault("the model", $"it first had {Listed()}, and then {later.Listed()}{order}");
        }

        for (var i = 0; i < choices.Length; i++)
        {
            RequireSame(choices[i], later.choices[i]);
        }
    }

    private ChoiceAnswer View(Expansions batch, int choice)
    {
        var branches = batch.FirstBranchOf(choice)..batch.BranchEnd[choice];
        var words = space.Layout.Words;
        return new ChoiceAnswer(
            batch.Kind[choice],
            Reward: status == StateStatus.Open && space.Graph.HasRewards ? batch.Reward[choice] : 0,
            Probabilities: batch.Probability.AsMemory(branches),
            Keys: batch.Keys.AsMemory((branches.Start.Value * words)..(branches.End.Value * words)),
            Costs: space.Graph.Cost is null ? default : batch.Cost.AsMemory(branches));
    }

    /// <summary>A model may give one choice a new number each time, as long as that is described alike.</summary>
    private bool HasSameKinds(StateAnswer later)
    {
        var isSame = choices.Length == later.choices.Length;
        for (var i = 0; isSame && i < choices.Length; i++)
        {
            isSame = choices[i].Kind == later.choices[i].Kind || NameOf(choices[i]) == NameOf(later.choices[i]);
        }

        return isSame;
    }

    private void RequireSame(ChoiceAnswer first, ChoiceAnswer later)
    {
        if (!first.Probabilities.Span.SequenceEqual(later.Probabilities.Span))
        {
            throw Fault("the model", $"the choice {NameOf(first)} first had the probabilities {Listed(first)}, and then {Listed(later)}");
        }

        if (!first.Keys.Span.SequenceEqual(later.Keys.Span))
        {
            throw SuccessorFault(first, later);
        }

        if (first.Reward != later.Reward)
        {
            throw Fault("the reward", $"what the choice {NameOf(first)} earns changed by {Numbers.Short(Math.Abs(later.Reward - first.Reward))}");
        }

        if (!first.Costs.Span.SequenceEqual(later.Costs.Span))
        {
            throw Fault("the reward", $"what the choice {NameOf(first)} earns changed");
        }
    }

    private InputException SuccessorFault(ChoiceAnswer first, ChoiceAnswer later)
    {
        var layout = space.Layout;
        var start = first.Keys.Span.CommonPrefixLength(later.Keys.Span) / layout.Words * layout.Words;
        var before = new int[layout.Variables.Count];
        var after = new int[layout.Variables.Count];
        layout.Unpack(first.Keys.Span[start..], before);
        layout.Unpack(later.Keys.Span[start..], after);

        // The model's variables come first. If they agree, it is the objective's memory that differs.
        var variables = space.Model.Variables;
        return Variable.Changes(variables, after, before) is { Length: > 0 } firstValues
            ? Fault("the model", $"the choice {NameOf(first)} first led to {firstValues}, and then to {Variable.Changes(variables, before, after)}")
            : Fault(Property, $"a condition or a reward in it gave another answer for the choice {NameOf(first)}");
    }

    private InputException Fault(string subject, string difference) =>
        HostCode.NotAFunction(subject, space.Model.Variables, space.ValuesOf(State), difference);

    private string NameOf(ChoiceAnswer choice) => $"'{space.DescribeKind(choice.Kind)}'";

    private IEnumerable<string> Names() => choices.Where(choice => choice.Kind != RewardStructure.Staying).Select(NameOf);

    private string Listed() => Names().ToList() switch
    {
        [] => "no choice",
        [var only] => $"the choice {only}",
        { Count: > MostChoicesListed } names => $"{names.Count} choices, starting with {string.Join(", ", names.Take(MostChoicesListed))}",
        var names => $"the choices {string.Join(", ", names)}",
    };

    private static string Listed(ChoiceAnswer choice) => $"[{string.Join(", ", choice.Probabilities.ToArray().Select(Numbers.Exact))}]";

    /// <summary>One choice. It shares the storage of a batch until it is copied.</summary>
    private readonly record struct ChoiceAnswer(int Kind, double Reward, Memory<double> Probabilities, Memory<ulong> Keys, Memory<int> Costs)
    {
        public ChoiceAnswer Copy() => new(Kind, Reward, Probabilities.ToArray(), Keys.ToArray(), Costs.ToArray());

        public bool IsLike(ChoiceAnswer other) => Kind == other.Kind && Reward == other.Reward && Keys.Span.SequenceEqual(other.Keys.Span)
            && Probabilities.Span.SequenceEqual(other.Probabilities.Span) && Costs.Span.SequenceEqual(other.Costs.Span);
    }
}
