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
    private readonly SourcePlace place;
    private Weigh weigh;
    private Assign assign;
    private int usesLeft = CompiledExpression.UsesBeforeCompiling;

    public CompiledUpdate(IReadOnlyList<Outcome> outcomes, IReadOnlyList<Variable> variables, SourcePlace place, bool isOneOfMany)
    {
        this.outcomes = [.. outcomes.Select(outcome => outcome with { Assignments = [.. outcome.Assignments.Where(Changes)] })];
        this.variables = variables;
        this.place = place;
        Count = outcomes.Count;
        if (outcomes.All(outcome => outcome.Weight is { IsLiteral: true, Value.Real: >= 0 }))
        {
            double[] weights = [.. outcomes.Select(outcome => outcome.Weight.Value.Real)];
            ConstantWeights = ChoiceWriter.IsOne(weights.Sum()) ? weights : null;
        }

        weigh = InterpretWeight;
        assign = InterpretAssignments;
        if (!isOneOfMany)
        {
            Compile();
        }
    }

    private delegate double Weigh(ref int state, int outcome);

    private delegate void Assign(ref int state, int outcome, ref int successor);

    public int Count { get; }

    /// <summary>The weights, if they are the same distribution in every state.</summary>
    public double[]? ConstantWeights { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Apply(ref int state, int outcome, ref int successor) => assign(ref state, outcome, ref successor);

    /// <summary>Computes the weights in a state, and checks that they are a distribution.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void WriteWeights(ref int state, Span<double> weights, ChoiceWriter writer)
    {
        var sum = 0.0;
        for (var outcome = 0; outcome < Count; outcome++)
        {
            var weight = weights[outcome] = weigh(ref state, outcome);

            // Numbers that were rounded before they were written down may leave a weight just below 0. Such a branch is dropped.
            if (!(weight >= -RoundingResidue.Greatest))
            {
                throw writer.Fault(ChoiceWriter.NoProbability(weight), outcomes[outcome].Weight.Place ?? place);
            }

            sum += weight;
        }

        if (!ChoiceWriter.IsOne(sum))
        {
            throw writer.Fault(ChoiceWriter.WrongSum(sum), place);
        }
    }

    /// <summary>Throws, in words, the fault that the compiled code met in this state, if it is this rule's.</summary>
    public void Diagnose(int[] state)
    {
        var possible = outcomes.Where(outcome => Interpreter.Evaluate(outcome.Weight, state, variables).Real > 0);
        foreach (var assignment in possible.SelectMany(outcome => outcome.Assignments))
        {
            var variable = variables[assignment.Target.Index];
            var value = Interpreter.Evaluate(assignment.Value, state, variables).Whole;
            if (value < variable.Min || value > variable.Max)
            {
                var cause = FormattableString.Invariant(
                    $"this update sets {variable.Name} to {value}, outside its range [{variable.Min}..{variable.Max}]");
                throw new InputException($"{cause}, in the state {Variable.Describe(variables, state)}", assignment.Place);
            }
        }
    }

    private static bool Changes(Assignment assignment) =>
        assignment.Target.Operator == Operator.Variable && !assignment.Value.IsSameVariableAs(assignment.Target);

    private void Compile()
    {
        if (ConstantWeights is null)
        {
            weigh = Switch<Weigh>(new CodeWriter(typeof(double), typeof(int)), (writer, outcome) => writer.PushReal(outcome.Weight));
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
            Unsafe.Add(ref successor, target.Index) = (int)IntegerArithmetic.InRange(Interpret(value, ref state).Whole, variable.Min, variable.Max);
        }

        if (Interlocked.Decrement(ref usesLeft) == 0)
        {
            Compile();
        }
    }

    private Value Interpret(Expression value, ref int state) =>
        Interpreter.Evaluate(value, MemoryMarshal.CreateReadOnlySpan(ref state, variables.Count), variables);

    /// <summary>Finishes a method whose third argument picks an outcome.</summary>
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
            var isInRange = value.Sort == Sort.Bool || (value.IsLiteral && value.Value.Whole >= variable.Min && value.Value.Whole <= variable.Max);
            if (!isInRange)
            {
                il.Emit(OpCodes.Ldc_I8, (long)variable.Min);
                il.Emit(OpCodes.Ldc_I8, (long)variable.Max);
                writer.Call(IntegerArithmetic.InRange);
            }

            il.Emit(OpCodes.Conv_I4);
            il.Emit(OpCodes.Stind_I4);
        }
    }
}
