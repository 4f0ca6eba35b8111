using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>The branches of a rule as machine code: their weights, and the assignments of each. Thread-safe.</summary>
internal sealed class CompiledUpdate
{
    private readonly IReadOnlyList<Outcome> outcomes;
    private readonly IReadOnlyList<Variable> variables;
    private readonly double[]? weights;
    private Weigh? weigh;
    private Assign assign;
    private int coldUsesLeft = CompiledExpression.ColdUses;

    public CompiledUpdate(IReadOnlyList<Outcome> outcomes, IReadOnlyList<Variable> variables, SourcePlace place, bool isOneOfMany)
    {
        this.outcomes = [.. outcomes.Select(outcome => outcome with { Assignments = [.. outcome.Assignments.Where(Changes)] })];
        (this.variables, Place, Count) = (variables, place, outcomes.Count);
        if (outcomes.All(outcome => outcome.Weight.IsLiteral))
        {
            weights = [.. outcomes.Select(outcome => outcome.Weight.Value.Real)];
            IsKnownValid = weights.All(weight => weight >= 0) && Math.Abs(weights.Sum() - 1) <= ChoiceWriter.SumTolerance;
        }
        (weigh, assign) = (weights is null ? InterpretWeight : null, InterpretAssignments);
        if (!isOneOfMany)
        {
            Compile();
        }
    }

    private delegate double Weigh(ref int state, int outcome);

    private delegate void Assign(ref int state, int outcome, ref int successor);

    public int Count { get; }

    public SourcePlace Place { get; }

    /// <summary>Whether the weights are a distribution in every state.</summary>
    public bool IsKnownValid { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Weight(ref int state, int outcome) => weights is not null ? weights[outcome] : weigh!(ref state, outcome);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Apply(ref int state, int outcome, ref int successor) => assign(ref state, outcome, ref successor);

    public void CheckWeights(ref int state, ChoiceWriter writer)
    {
        var sum = 0.0;
        for (var outcome = 0; outcome < Count; outcome++)
        {
            var weight = Weight(ref state, outcome);

            // Numbers that were rounded before they were written down may leave a weight just below 0. Such a branch is dropped.
            sum += weight >= -RoundingResidue.Greatest
                ? weight
                : throw writer.Fault($"{Numbers.Exact(weight)} is not a probability", outcomes[outcome].Weight.Place ?? Place);
        }

        if (!(Math.Abs(sum - 1) <= ChoiceWriter.SumTolerance))
        {
            throw writer.Fault($"the probabilities sum to {Numbers.Short(sum)}, not 1", Place);
        }
    }

    /// <summary>Throws, in words, the fault that the compiled code met in this state, if it is this rule's.</summary>
    public void Diagnose(int[] state)
    {
        foreach (var outcome in outcomes.Where(outcome => Interpreter.Evaluate(outcome.Weight, state, variables).Real > 0))
        {
            foreach (var assignment in outcome.Assignments)
            {
                var (variable, value) = (variables[assignment.Target.Index], Interpreter.Evaluate(assignment.Value, state, variables).Whole);
                if (value < variable.Min || value > variable.Max)
                {
                    throw new InputException(
                        FormattableString.Invariant(
                            $"this update sets {variable.Name} to {value}, outside its range [{variable.Min}..{variable.Max}], ")
                            + $"in the state {Variable.Describe(variables, state)}",
                        assignment.Place);
                }
            }
        }
    }

    private static bool Changes(Assignment assignment) =>
        assignment.Target.Operator == Operator.Variable
            && !(assignment.Value.Operator == Operator.Variable && assignment.Value.Index == assignment.Target.Index);

    private void Compile()
    {
        if (weights is null)
        {
            weigh = Switch<Weigh>(new CodeWriter(typeof(double), typeof(int)), (writer, outcome) => writer.Push(outcome.Weight, asReal: true));
        }

        assign = outcomes.Any(outcome => outcome.Assignments.Count > 0)
            ? Switch<Assign>(new CodeWriter(typeof(void), typeof(int), typeof(int).MakeByRefType()), WriteAssignments)
            : (ref _, _, ref _) => { };
    }

    private double InterpretWeight(ref int state, int outcome) => Interpret(outcomes[outcome].Weight, ref state).Real;

    private void InterpretAssignments(ref int state, int outcome, ref int successor)
    {
        foreach (var (target, value, _, _) in outcomes[outcome].Assignments)
        {
            var variable = variables[target.Index];
            Unsafe.Add(ref successor, target.Index) = (int)Arithmetic.InRange(Interpret(value, ref state).Whole, variable.Min, variable.Max);
        }

        if (Interlocked.Decrement(ref coldUsesLeft) == 0)
        {
            Compile();
        }
    }

    private Value Interpret(Expression value, ref int state) =>
        Interpreter.Evaluate(value, MemoryMarshal.CreateReadOnlySpan(ref state, variables.Count), variables);

    private TDelegate Switch<TDelegate>(CodeWriter writer, Action<CodeWriter, Outcome> write)
        where TDelegate : Delegate
    {
        var labels = outcomes.Select(_ => writer.IL.DefineLabel()).ToArray();
        if (labels.Length > 1)
        {
            writer.IL.Emit(OpCodes.Ldarg_2);
            writer.IL.Emit(OpCodes.Switch, labels);
        }

        foreach (var (label, outcome) in labels.Zip(outcomes))
        {
            writer.IL.MarkLabel(label);
            write(writer, outcome);
            writer.IL.Emit(OpCodes.Ret);
        }

        return writer.Finish<TDelegate>();
    }

    private void WriteAssignments(CodeWriter writer, Outcome outcome)
    {
        var il = writer.IL;
        foreach (var (target, value, _, _) in outcome.Assignments)
        {
            var variable = variables[target.Index];
            writer.Address(OpCodes.Ldarg_3, target.Index);
            writer.Push(value);
            if (!(value.Sort == Sort.Bool || (value.IsLiteral && value.Value.Whole >= variable.Min && value.Value.Whole <= variable.Max)))
            {
                il.Emit(OpCodes.Ldc_I8, (long)variable.Min);
                il.Emit(OpCodes.Ldc_I8, (long)variable.Max);
                writer.Call(Arithmetic.InRange);
            }

            il.Emit(OpCodes.Conv_I4);
            il.Emit(OpCodes.Stind_I4);
        }
    }
}
