using Mdp.Core;

namespace Mdp.Formats;

/// <summary>
/// The states that a model starts in. They are found by halving boxes of values, and dropping those where the condition cannot hold.
/// </summary>
/// <param name="condition">What they satisfy.</param>
/// <param name="variables">The variables.</param>
/// <param name="given">The values that are already fixed.</param>
/// <param name="place">Where the condition stands.</param>
internal sealed class InitialStates(Expression condition, IReadOnlyList<Variable> variables, IReadOnlyList<int?> given, SourcePlace place)
{
    /// <summary>How many nodes may be evaluated between one state and the next.</summary>
    private const long MostWork = 100_000_000;

    /// <summary>What making a box costs, in nodes.</summary>
    private const int WorkPerBox = 16;

    public SourcePlace Place => place;

    /// <summary>Holds in these states and no others.</summary>
    public Expression Condition => Typing.AllOf(Enumerable.Range(0, variables.Count).Select(HasGivenValue).OfType<Expression>().Append(condition));

    /// <summary>The initial value that a declaration gives, checked against the range.</summary>
    public static int ValueOf(Variable variable, Expression syntax, Scope scope)
    {
        var value = scope.BindConstant(syntax, variable.IsBoolean ? Sort.Bool : Sort.Int, $"the initial value of '{variable.Name}'").Value.Whole;
        return value >= variable.Min && value <= variable.Max
            ? (int)value
            : throw new InputException(FormattableString.Invariant(
                $"the initial value {value} of '{variable.Name}' is outside its range [{variable.Min}..{variable.Max}]"), syntax.Place);
    }

    public int[] First() => All().FirstOrDefault() ?? throw new InputException("no state satisfies the initial condition", place);

    public IEnumerable<int[]> All()
    {
        var read = condition.Nodes().Where(node => node.Operator == Operator.Variable).Select(node => node.Index).Distinct().ToArray();
        var boxes = new Stack<ValueRange[]>();
        boxes.Push([.. RangeAnalysis.RangesOf(variables).Select((range, i) => given[i] is { } value ? ValueRange.Point(value) : range)]);
        for (var work = 0L; boxes.TryPop(out var box);)
        {
            if (work > MostWork)
            {
                throw new UnsupportedInputException("the initial states are too hard to find; give each variable's value, as in x=0 & y=1", place);
            }

            var truth = TruthIn(box, ref work);
            var open = Array.FindAll(read, i => !box[i].IsPoint);
            if (!truth.IsPoint && open.Length > 0)
            {
                var variable = BestToHalve(box, open, ref work);
                boxes.Push(Half(box, variable, isUpper: true));
                boxes.Push(Half(box, variable, isUpper: false));
            }
            else if (truth.Lower == 1 || (truth.Upper == 1 && Interpreter.Evaluate(condition, Corner(box), variables).IsTrue))
            {
                work = 0;
                foreach (var state in StatesIn(box))
                {
                    yield return state;
                }
            }
        }
    }

    private static int[] Corner(ValueRange[] box) => Array.ConvertAll(box, range => (int)range.Lower);

    private static IEnumerable<int[]> StatesIn(ValueRange[] box)
    {
        var state = Corner(box);
        for (var digit = 0; digit >= 0;)
        {
            yield return [.. state];
            for (digit = box.Length - 1; digit >= 0 && state[digit]++ == box[digit].Upper; digit--)
            {
                state[digit] = (int)box[digit].Lower;
            }
        }
    }

    private static ValueRange[] Half(ValueRange[] box, int variable, bool isUpper)
    {
        ValueRange[] half = [.. box];
        var middle = Math.Floor((box[variable].Lower + box[variable].Upper) / 2);
        half[variable] = isUpper ? box[variable] with { Lower = middle + 1 } : box[variable] with { Upper = middle };
        return half;
    }

    /// <summary>Null for a variable whose value is not fixed.</summary>
    private Expression? HasGivenValue(int index)
    {
        var read = Expression.Read(variables[index], index);
        return given[index] is { } value ? Typing.Make(Operator.Equal, null, read, Expression.Literal(read.Sort, Value.Of(value))) : null;
    }

    /// <summary>The first variable of which a half can be dropped, or else the narrowest.</summary>
    private int BestToHalve(ValueRange[] box, int[] open, ref long work)
    {
        foreach (var variable in open)
        {
            if (TruthIn(Half(box, variable, isUpper: true), ref work).Upper == 0
                || TruthIn(Half(box, variable, isUpper: false), ref work).Upper == 0)
            {
                return variable;
            }
        }

        return open.MinBy(variable => box[variable].Upper - box[variable].Lower);
    }

    private ValueRange TruthIn(ValueRange[] box, ref long work)
    {
        work += condition.Size + WorkPerBox;
        return RangeAnalysis.Of(condition, box);
    }
}
