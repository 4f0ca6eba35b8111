namespace Mdp.Core;

/// <summary>
/// Expands some states of an exploration again, on the thread that grows it, and refuses a model or an objective that answers differently.
/// The first states are kept to the end, and then share a fixed number of repeats, so each state of a small model is asked many times.
/// Of the others, a few percent are asked once more.
/// </summary>
internal sealed class RepeatCheck(Exploration space, Budget budget, bool keepsFirstStates)
{
    /// <summary>What the repeats of the first states may cost in all, in states and branches.</summary>
    private const int Allowance = 40_000;
    private const int MostRounds = 2000;

    /// <summary>Sampled states wait until there are this many, so that what drifts slowly, such as a clock, has had time to.</summary>
    private const int SamplesAtOnce = 64;

    private const int RepeatsOfInitialState = 100;

    /// <summary>The allowance takes milliseconds, unless the host's code is very slow. Then it is cut short after this long.</summary>
    private const double MostSeconds = 2;

    private readonly List<StateAnswer> first = [];
    private readonly List<StateAnswer> sampled = [];
    private readonly Expansions scratch = new(space.Layout.Words);
    private int roomForFirst = keepsFirstStates ? Allowance : 0;
    private int untilSample = HostCode.SampleStride;

    /// <summary>Takes note of states that were just expanded.</summary>
    /// <exception cref="InputException">A state gave two answers.</exception>
    public void Observe(Expansions batch)
    {
        for (var place = 0; place < batch.StateCount; place++)
        {
            if (roomForFirst > 0)
            {
                first.Add(new StateAnswer(space, batch, place));
                roomForFirst -= first[^1].Cost;
            }
            else if (--untilSample == 0)
            {
                sampled.Add(new StateAnswer(space, batch, place));
                untilSample = HostCode.SampleStride;
            }
        }

        if (sampled.Count >= SamplesAtOnce)
        {
            RepeatSampled();
        }
    }

    /// <summary>Asks all that is still to be asked, when the exploration ends.</summary>
    /// <exception cref="InputException">A state gave two answers.</exception>
    public void Finish()
    {
        RepeatSampled();
        if (first.Count > 0)
        {
            RepeatFirst();
            RepeatInitialState();
            WatchSuccessors();
            first.Clear();
        }
    }

    private void RepeatSampled()
    {
        foreach (var answer in sampled.TakeWhile(_ => !budget.IsSpent))
        {
            Repeat(answer);
        }

        sampled.Clear();
    }

    /// <summary>Each round has an order of its own. In a fixed one, a cyclic counter could have the same value at each visit to a state.</summary>
    private void RepeatFirst()
    {
        var answers = first.ToArray();
        var random = new Random(1);
        var end = budget.Elapsed + TimeSpan.FromSeconds(MostSeconds);
        var rounds = Math.Clamp(Allowance / first.Sum(answer => answer.Cost), 1, MostRounds);
        for (var round = 0; round < rounds && (round == 0 || budget.Elapsed < end) && !budget.IsSpent; round++)
        {
            foreach (var answer in answers.TakeWhile(_ => !budget.IsSpent))
            {
                Repeat(answer);
            }

            random.Shuffle(answers);
        }
    }

    private void Repeat(StateAnswer answer)
    {
        space.Expand(answer.State, scratch);
        answer.RequireSame(scratch);
    }

    private void WatchSuccessors()
    {
        foreach (var answer in first.TakeWhile(_ => !budget.IsSpent))
        {
            (space.Model as IHostModel)?.RequireSuccessorsUnchanged(space.ValuesOf(answer.State));
        }
    }

    private void RepeatInitialState()
    {
        var variables = space.Model.Variables;
        var initial = new int[variables.Count];
        space.Model.WriteInitialState(initial);
        for (var repeat = 0; repeat < RepeatsOfInitialState; repeat++)
        {
            var again = new int[variables.Count];
            space.Model.WriteInitialState(again);
            if (!again.AsSpan().SequenceEqual(initial))
            {
                throw new InputException($"the model's initial state first had {Variable.Changes(variables, again, initial)}, and then "
                    + $"{Variable.Changes(variables, initial, again)}. It must be the same each time; chance belongs in a choice");
            }
        }
    }
}
