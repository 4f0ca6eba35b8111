namespace Mdp.Core;

/// <summary>
/// Those to whom runs in a state space must be fair, by number. Under <see cref="Fairness.States"/> each choice of each state is a party
/// of its own, and the rule is then that of strong fairness.
/// </summary>
internal sealed class Parties
{
    private readonly StateSpace space;
    private readonly Fairness form;
    private readonly List<string> names = [];
    private readonly int[][] ofKind;

    private Parties(StateSpace space, FairnessAssumption fairness)
    {
        this.space = space;
        form = fairness.Form;
        var numbers = new Dictionary<string, int>();
        ofKind = [.. space.Kinds.Select((kind, index) => space.IsStaying(index) ? [] : NumbersOf(kind))];

        int[] NumbersOf(ChoiceKind kind)
        {
            var own = fairness.PartiesOf(kind);
            names.AddRange(own.Where(name => numbers.TryAdd(name, numbers.Count)));
            return [.. own.Select(name => numbers[name])];
        }
    }

    /// <summary>Whether a party that is unable to move now and then has no claim to.</summary>
    public bool AreExcusedByPause => form == Fairness.Weak;

    /// <summary>Null if the space's objective assumes no fairness.</summary>
    public static Parties? In(StateSpace space) => space.Objective.Fairness is { } fairness ? new Parties(space, fairness) : null;

    /// <summary>The parties that move when a choice is taken.</summary>
    public int[] MovedBy(int choice) => ofKind[space.KindOf(choice)] is var named && form == Fairness.States && named.Length > 0 ? [choice] : named;

    /// <summary>The parties that are able to move in a state. One with several choices comes several times.</summary>
    public IEnumerable<int> AbleIn(int state) => Enumerable.Range(space.Graph.First[state], space.Graph.ChoicesOf(state)).SelectMany(MovedBy);

    /// <summary>The parties that a run wrongs if these are the states and choices that it meets infinitely often.</summary>
    public HashSet<int> Starved(EndComponent recurring)
    {
        var moved = recurring.Choices.SelectMany(MovedBy).ToHashSet();
        var starved = Waiting(recurring.States[0]).ToHashSet();
        foreach (var state in recurring.States.Skip(1))
        {
            if (!AreExcusedByPause)
            {
                starved.UnionWith(Waiting(state));
            }
            else if (starved.Count > 0)
            {
                starved.IntersectWith(AbleIn(state));
            }
        }

        return starved;

        IEnumerable<int> Waiting(int state) => AbleIn(state).Where(party => !moved.Contains(party));
    }

    /// <summary>How such a run is unfair, as a clause; null if it is fair.</summary>
    public string? Complaint(EndComponent recurring)
    {
        if (Starved(recurring) is not { Count: > 0 } starved)
        {
            return null;
        }

        var party = starved.Min();
        var state = Variable.Describe(space.Layout.Variables, space.ValuesOf(recurring.States.First(own => AbleIn(own).Contains(party))));
        return form switch
        {
            Fairness.States => $"a run may come to the state {state} again and again, and never take '{space.Kinds[space.KindOf(party)]}' there",
            Fairness.Weak => $"from the state {state} on, {names[party]} is always able to move, and never does",
            _ => $"from the state {state} on, {names[party]} is able to move again and again, and never does",
        };
    }
}
