using Mdp.Core;

namespace Mdp.Formats;

/// <summary>The names of a model, or of a part of it. Definitions are bound when first used, so their order is free. Not thread-safe.</summary>
internal sealed class Scope(Scope? parent = null)
{
    private const int MostSteps = 20_000_000;

    private readonly Dictionary<string, Definition> definitions = [];
    private readonly Scope? parent = parent;
    private readonly Progress progress = parent?.progress ?? new Progress();

    /// <summary>Makes this the scope of a renamed module. Formulas are expanded first, so their contents are renamed too.</summary>
    public IReadOnlyDictionary<string, string>? Renames { get; init; }

    /// <summary>The names defined right here. That of a label has its quotes.</summary>
    public IEnumerable<string> Names => definitions.Keys;

    public void Define(string name, SourcePlace? place, Func<Expression> value) => Add(name, new Definition(place) { Compute = value });

    public void DefineFormula(string name, SourcePlace? place, Expression body) =>
        Add(name, new Definition(place) { Compute = () => Bind(body), Formula = body });

    public void DefineFunction(string name, SourcePlace? place, (string Name, Sort Sort)[] parameters, Sort sort, Expression body) =>
        Add(name + "()", new Definition(place)
        {
            Apply = (arguments, call) =>
            {
                var inner = new Scope(this);
                if (arguments.Length != parameters.Length)
                {
                    throw new InputException($"the function '{name}' takes {parameters.Length} arguments, but is given {arguments.Length}", call);
                }

                foreach (var (parameter, argument) in parameters.Zip(arguments))
                {
                    var value = Typing.As(argument, parameter.Sort, $"the argument '{parameter.Name}' of '{name}'", call);
                    inner.Define(parameter.Name, place, () => value);
                }

                return inner.Bind(body, sort, $"the result of '{name}'");
            },
        });

    public bool Has(string name) => Find(name) is not null;

    public Expression Bind(Expression syntax, Sort sort, string role) => Typing.As(Bind(syntax), sort, role, syntax.Place);

    /// <summary>Binds an expression that may not depend on the state, and gives it as a literal.</summary>
    public Expression BindConstant(Expression syntax, Sort sort, string role)
    {
        var bound = Bind(syntax, sort, role);
        return bound.Nodes()
            .FirstOrDefault(node => node.Operator is Operator.Variable or Operator.Transient or Operator.InSet or Operator.Query) is { } variable
            ? throw new InputException($"{role} must be constant, but depends on '{variable.Name}'", syntax.Place)
            : Evaluated(bound);

        Expression Evaluated(Expression value) => value.Sort == Sort.Array
            ? Typing.Make(Operator.Array, syntax.Place, Array.ConvertAll(ArrayExpressions.ElementsOf(value), Evaluated))
            : new Expression(Operator.Literal, syntax.Place)
            {
                Sort = value.Sort,
                Value = Interpreter.Evaluate(value, []),
                MayBeWhole = value.MayBeWhole,
            };
    }

    public int BindInteger(Expression syntax, string role) =>
        BindConstant(syntax, Sort.Int, role).Value.Whole is >= int.MinValue and <= int.MaxValue and var value
        ? (int)value
        : throw new InputException($"{role} does not fit in 32 bits", syntax.Place);

    public Expression Bind(Expression syntax)
    {
        if (DeepStack.IsLow)
        {
            return DeepStack.Continue(Bind, syntax);
        }

        if (++progress.Steps > MostSteps)
        {
            progress.Steps = 0;
            throw new UnsupportedInputException(
                $"with its formulas and functions written out, the model passes the limit of {Numbers.Count(MostSteps)} nodes", syntax.Place);
        }

        if (syntax.Operator == Operator.Comprehension)
        {
            return ArrayExpressions.Construct(syntax, this);
        }

        var operands = syntax.Operands.Length == 0 ? [] : new Expression[syntax.Operands.Length];
        for (var i = 0; i < operands.Length; i++)
        {
            operands[i] = Bind(syntax.Operands[i]);
        }

        return syntax.Operator switch
        {
            Operator.Literal => syntax,
            Operator.Name or Operator.Label => Resolve(syntax.Name, syntax.Place),
            Operator.Call => Call(syntax, operands),
            Operator.Element => ArrayExpressions.At(operands[0], operands[1], syntax.Place),
            Operator.Query when syntax.Part is not null => syntax,
            Operator.Query =>
                throw new UnsupportedInputException($"the operator {syntax.Name} is not supported in a definition or a bound", syntax.Place),
            Operator.Temporal =>
                throw new InputException($"the path operator {syntax.Name} cannot stand here; it needs a P or an R round it", syntax.Place),
            _ => Typing.Make(syntax.Operator, syntax.Place, operands),
        };
    }

    public Expression Resolve(string name, SourcePlace? place)
    {
        if (Renames is not null && !definitions.ContainsKey(name))
        {
            if (parent!.Find(name)?.Formula is not { } body)
            {
                return parent.Resolve(Renames.GetValueOrDefault(name, name), place);
            }

            definitions[name] = new Definition(body.Place) { Compute = () => Bind(body) };
        }

        var definition = Find(name) ?? throw Unknown(name, place);
        return definition.Value ??= Guarded(definition, name, definition.Compute!);
    }

    private static Expression Guarded(Definition definition, string name, Func<Expression> bind)
    {
        if (definition.IsActive)
        {
            throw new InputException($"'{name}' refers to itself", definition.Place);
        }

        try
        {
            definition.IsActive = true;
            return bind();
        }
        finally
        {
            definition.IsActive = false;
        }
    }

    private Expression Call(Expression call, Expression[] arguments)
    {
        var name = Renames?.GetValueOrDefault(call.Name) ?? call.Name;
        return Find(name + "()") is { } function
            ? Guarded(function, name, () => function.Apply!(arguments, call.Place))
            : BuiltInFunctions.Apply(name, arguments, call.Place);
    }

    private InputException Unknown(string name, SourcePlace? place)
    {
        var known = new List<string>();
        for (var scope = this; scope is not null; scope = scope.parent)
        {
            known.AddRange(scope.Names);
        }

        var hint = known.Contains($"\"{name}\"") ? $"; did you mean the label \"{name}\", in quotes?" : Spelling.Suggest(name, known);
        return new InputException(name.StartsWith('"') ? $"unknown label {name}{hint}" : $"unknown name '{name}'{hint}", place);
    }

    private Definition? Find(string name) => definitions.GetValueOrDefault(name) ?? parent?.Find(name);

    private void Add(string name, Definition definition)
    {
        if (!definitions.TryAdd(name, definition))
        {
            throw new InputException(
                $"'{name}' is defined twice{(definitions[name].Place is { Line: > 0 } first ? $", first on line {first.Line}" : "")}",
                definition.Place);
        }
    }

    private sealed class Definition(SourcePlace? place)
    {
        public SourcePlace? Place => place;

        public Func<Expression>? Compute { get; init; }

        public Func<Expression[], SourcePlace?, Expression>? Apply { get; init; }

        public Expression? Formula { get; init; }

        public Expression? Value { get; set; }

        public bool IsActive { get; set; }
    }

    private sealed class Progress
    {
        public int Steps { get; set; }
    }
}
