using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>A reward as a sum of terms for each kind of choice, compiled when the kind is first met. Thread-safe.</summary>
/// <param name="model">The model.</param>
/// <param name="termsOf">The terms that a kind earns, with their places. Each is checked, so that no negative one hides in a sum.</param>
internal sealed class CompiledReward(IModel model, Func<int, IEnumerable<(Expression Term, SourcePlace? Place)>> termsOf)
{
    private readonly Dictionary<Expression, CompiledExpression> compiled = [];
    private (CompiledExpression Term, SourcePlace? Place)[]?[] byKind = [];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Evaluate(ReadOnlySpan<int> state, int kind)
    {
        var (known, sum) = (byKind, 0.0);
        foreach (var (term, place) in (kind < known.Length ? known[kind] : null) ?? Compile(kind))
        {
            var value = term.Evaluate(state);
            sum += Rewards.IsValid(value) ? value : throw Refuse(value, state, place);
        }

        return sum;
    }

    private UnsupportedInputException Refuse(double value, ReadOnlySpan<int> state, SourcePlace? place) =>
        new($"{Rewards.Complaint(value)}, in the state {Variable.Describe(model.Variables, state)}", place);

    private (CompiledExpression, SourcePlace?)[] Compile(int kind)
    {
        lock (compiled)
        {
            if (kind >= byKind.Length)
            {
                Array.Resize(ref byKind, (2 * kind) + 16);
            }

            return byKind[kind] ??= [.. termsOf(kind).Select(item =>
                (compiled.GetValueOrDefault(item.Term) ?? (compiled[item.Term] = new CompiledExpression(item.Term, model.Variables)), item.Place))];
        }
    }
}
