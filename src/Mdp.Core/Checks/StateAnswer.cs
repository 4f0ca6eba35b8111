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
            choices[i] = Copy(batch, firstChoice + i);
        }

        Cost = 1 + batch.FirstBranchOf(batch.ChoiceEnd[place]) - batch.FirstBranchOf(firstChoice);
    }

    /// <summary>The state's number.</summary>
    public int State { get; }

    /// <summary>What asking for it costs: one for the state, and one for each branch.</summary>
    public int Cost { get; }

    private string Property => $"the property {space.Objective}";

    /// <exception cref="InputException">The later answer differs. The message says how.</exception>
    public void RequireSame(StateAnswer later)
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

    private ChoiceAnswer Copy(Expansions batch, int choice)
    {
        var branches = batch.FirstBranchOf(choice)..batch.BranchEnd[choice];
        var words = space.Layout.Words;
        return new ChoiceAnswer(
            batch.Kind[choice],
            Reward: status == StateStatus.Open && space.Graph.HasRewards ? batch.Reward[choice] : 0,
            Probabilities: batch.Probability[branches],
            Keys: batch.Keys[(branches.Start.Value * words)..(branches.End.Value * words)],
            Costs: space.Graph.Cost is null ? [] : batch.Cost[branches]);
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
        if (!first.Probabilities.AsSpan().SequenceEqual(later.Probabilities))
        {
            throw Fault("the model", $"the choice {NameOf(first)} first had the probabilities {Listed(first)}, and then {Listed(later)}");
        }

        if (!first.Keys.AsSpan().SequenceEqual(later.Keys))
        {
            throw SuccessorFault(first, later);
        }

        if (first.Reward != later.Reward)
        {
            throw Fault("the reward", $"what the choice {NameOf(first)} earns changed by {Numbers.Short(Math.Abs(later.Reward - first.Reward))}");
        }

        if (!first.Costs.AsSpan().SequenceEqual(later.Costs))
        {
            throw Fault("the reward", $"what the choice {NameOf(first)} earns changed");
        }
    }

    private InputException SuccessorFault(ChoiceAnswer first, ChoiceAnswer later)
    {
        var layout = space.Layout;
        var start = first.Keys.AsSpan().CommonPrefixLength(later.Keys) / layout.Words * layout.Words;
        var before = new int[layout.Variables.Count];
        var after = new int[layout.Variables.Count];
        layout.Unpack(first.Keys.AsSpan(start), before);
        layout.Unpack(later.Keys.AsSpan(start), after);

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

    private static string Listed(ChoiceAnswer choice) => $"[{string.Join(", ", choice.Probabilities.Select(Numbers.Exact))}]";

    private sealed record ChoiceAnswer(int Kind, double Reward, double[] Probabilities, ulong[] Keys, int[] Costs);
}
