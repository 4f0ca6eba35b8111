using Mdp.Core;

namespace Mdp.Formats;

/// <summary>The variables of a JANI model. A transient one is no part of the state: it is replaced by its value wherever it is read.</summary>
internal sealed class JaniVariables
{
    private readonly List<Transient> transients = [];

    public List<Variable> State { get; } = [];

    /// <summary>The initial value of each state variable; null where it may start with any.</summary>
    public List<int?> Initial { get; } = [];

    /// <summary>Declares a variable in <paramref name="scope"/>. <paramref name="fullName"/> is its name in the whole model.</summary>
    public Expression Declare(JsonValue json, Scope scope, string fullName)
    {
        var name = json.Only("name", "type", "transient", "initial-value")["name"].Text;
        var type = new JaniType(json["type"]);
        var isTransient = json.Find("transient")?.Boolean == true;
        if (fullName.Length == 0)
        {
            throw json.Fault("a variable needs a name");
        }

        if (type.Scalar.Sort == Sort.Real && !isTransient)
        {
            throw json.Refuse("a real variable that is not transient");
        }

        Expression read;
        if ((isTransient ? json["initial-value"] : json.Find("initial-value")) is { } given)
        {
            var initial = scope.BindConstant(JaniExpressions.Parse(given), type.Sort, $"the initial value of '{name}'");
            read = type.Map(initial, fullName, isTransient ? DeclareTransient : DeclareState);
        }
        else
        {
            read = type.Sort == Sort.Array
                ? throw json.Refuse("an array without an initial value, which would give its length,")
                : DeclareState(null, fullName);
        }

        scope.Define(name, json.Place, () => read);
        return read;

        Expression DeclareTransient(Expression value, string own)
        {
            Expression Fit(Expression assigned, SourcePlace place) => type.Scalar.Fit(assigned, own, scope, place);
            transients.Add(new Transient(Expression.Literal(value.Sort, Interpreter.Evaluate(Fit(value, json.Place), []), value.Place), Fit));
            return new Expression(Operator.Transient, json.Place) { Name = own, Sort = value.Sort, Index = transients.Count - 1 };
        }

        Expression DeclareState(Expression? value, string own)
        {
            var min = Limit(type.Scalar.LowerBound(scope, name)) ?? int.MinValue;
            var max = Limit(type.Scalar.UpperBound(scope, name)) ?? int.MaxValue;
            var range = min <= max ? new Variable(own, min, max) : throw json.Fault($"the range of '{name}' is empty");
            var variable = type.Scalar.Sort == Sort.Bool ? Variable.Boolean(own) : range;
            return Add(variable, value is null ? null : InitialStates.ValueOf(variable, value, scope));
        }

        int? Limit(Expression? limit) => limit is null ? null : scope.BindInteger(limit, $"a bound of '{name}'");
    }

    public Expression Add(Variable variable, int? initial)
    {
        State.Add(variable);
        Initial.Add(initial);
        return Expression.Read(variable, State.Count - 1);
    }

    /// <summary>The assignment, checked against the bounds of its target's type if that is transient. A state variable checks its own.</summary>
    public Assignment Checked(Assignment assignment) => assignment.Target.Operator == Operator.Transient
        ? assignment with { Value = transients[assignment.Target.Index].Fit(assignment.Value, assignment.Place) }
        : assignment;

    /// <summary>Records the values that the locations of one automaton give a transient variable, with null where one gives none.</summary>
    public void SetInLocations(Expression target, Expression location, Assignment?[] byLocation)
    {
        var transient = transients[target.Index];
        var place = byLocation.OfType<Assignment>().First().Place;

        // The selection merges neighbours that are one and the same object.
        var always = Expression.Of(true);
        var never = Expression.Of(false);
        var isSet = Typing.Select(location, Array.ConvertAll(byLocation, item => item is null ? never : item.When ?? always));
        var value = Typing.Select(location, Array.ConvertAll(byLocation, item => item?.Value ?? transient.Default));
        var twice = Typing.Fail(target.Sort, $"the locations of two automata both give a value to '{target.Name}'", Expression.Of(0), place);
        transient.InState = Typing.Make(Operator.Conditional, place, isSet,
            Typing.Make(Operator.Conditional, place, transient.IsSet, twice, value), transient.InState);
        transient.IsSet = Typing.Make(Operator.Or, place, transient.IsSet, isSet);
    }

    public Expression? InState(Expression leaf) => leaf.Operator == Operator.Transient ? transients[leaf.Index].InState : null;

    public Expression? InStep(Expression leaf) => leaf.Operator == Operator.Transient ? transients[leaf.Index].Default : null;

    /// <param name="Default">Its initial value, which it has wherever nothing gives it another.</param>
    /// <param name="Fit">Checks a value against its type.</param>
    private sealed record Transient(Expression Default, Func<Expression, SourcePlace, Expression> Fit)
    {
        public Expression InState { get; set; } = Default;

        /// <summary>Where a location of the automata so far gives it a value.</summary>
        public Expression IsSet { get; set; } = Expression.Of(false);
    }
}
