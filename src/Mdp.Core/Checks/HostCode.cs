namespace Mdp.Core;

/// <summary>
/// The user's own code: a model, a predicate, a reward or a strategy. Every result rests on its being a function of the state,
/// and nothing in the language makes it one. So it is asked some questions again.
/// </summary>
internal static class HostCode
{
    /// <summary>On a large model, one question in this many is asked again. It is a prime, so as not to fall in step with the model.</summary>
    public const int SampleStride = 47;

    /// <summary><see cref="Ask"/> repeats the question about state n this many times, divided by n + 1: some 16,000 calls in all.</summary>
    private const int RepeatsOfFirstState = 2000;

    public static bool IsModel(IModel model) => model is not (IModelOrigin or ISourceModel);

    /// <summary>Whether exploring a model under an objective calls any code of the host.</summary>
    public static bool IsCalledBy(IModel model, Objective objective) => IsModel(model) || !objective.IsCompiled;

    /// <summary>Asks a predicate or a strategy about a stored state, outside of exploration.</summary>
    /// <param name="space">The space.</param>
    /// <param name="state">The state's number.</param>
    /// <param name="subject">Whose answer it is, as in <c>the strategy</c>.</param>
    /// <param name="question">The question, given the state's values.</param>
    /// <exception cref="InputException">The answers differ.</exception>
    public static bool Ask(StateSpace space, int state, string subject, StatePredicate question)
    {
        var values = space.ValuesOf(state);
        var answer = AskOnce();
        var repeats = Math.Max(RepeatsOfFirstState / (state + 1), state % SampleStride == 0 ? 1 : 0);
        for (var repeat = 0; repeat < repeats; repeat++)
        {
            if (AskOnce() != answer)
            {
                throw NotAFunction(subject, space.Layout.Variables, values, answer ? "it first said yes, then no" : "it first said no, then yes");
            }
        }

        return answer;

        bool AskOnce()
        {
            try
            {
                return question(values);
            }
            catch (Exception error) when (FailureNote.CanBeAddedTo(error))
            {
                FailureNote.Add(error, space, state, explore: _ => false);
                throw;
            }
        }
    }

    public static InputException NotAFunction(string subject, IReadOnlyList<Variable> variables, ReadOnlySpan<int> state, string difference) =>
        new($"{subject} is not a function of the state. Asked again about {Variable.Describe(variables, state)}, {difference}. "
            + "Look for a Random, a clock, or a counter or collection outside the state. "
            + "What is to be remembered belongs in the state, and chance in the probabilities of a choice");
}
