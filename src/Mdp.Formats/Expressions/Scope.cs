using Mdp.Core;

namespace Mdp.Formats;

/// <summary>A parameter of a JANI function.</summary>
internal sealed record Parameter(string Name, Sort Sort);

/// <summary>The names of a model, or of a part of it. Definitions are bound when first used, so their order is free. Not thread-safe.</summary>
internal sealed class Scope(Scope? parent = null)
{
    private const int MostNodes = 20_000_000;

    private readonly Dictionary<string, Definition> definitions = [];
    private readonly Scope? parent = parent;
    private readonly NodeCount boundNodes = parent?.boundNodes ?? new NodeCount();

    /// <summary>Makes this the scope of a renamed module. Formulas are expanded first, so their contents are renamed too.</summary>
    public IReadOnlyDictionary<string, string>? Renames { get; init; }

    /// <summary>The names defined right here. That of a label has its quotes.</summary>
    public IEnumerable<string> Names => definitions.Keys;

    public void Define(string name, SourcePlace? place, Func<Expression> value) => Add(name, new Definition(place) { Compute = value });

    public void DefineFormula(string name, SourcePlace? place, Expression body) =>
        Add(name, new Definition(place) { Compute = () => Bind(body), Formula = body });

    public void DefineFunction(string name, SourcePlace? place, Parameter[] parameters, Sort sort, Expression body) =>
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

    /// <summary>The limit on the nodes that are bound holds for the model, and then for each question by itself.</summary>
    public void RestartCount() => boundNodes.Value = 0;

    public Expression Bind(Expression syntax, Sort sort, string role) => Typing.As(Bind(syntax), sort, role, syntax.Place);

    /// <summary>Binds an expression that may not depend on the state, and gives it as a literal.</summary>
    public Expression BindConstant(Expression syntax, Sort sort, string role)
    {
        var bound = Bind(syntax, sort, role);
        return bound.Nodes().FirstOrDefault(DependsOnState) is { } leaf
            ? throw new InputException($"{role} must be constant, but depends on '{leaf.Name}'", syntax.Place)
            : Evaluated(bound, syntax.Place);
    }

    public int BindInteger(Expression syntax, string role)
    {
        var value = BindConstant(syntax, Sort.Int, role).Value.Whole;
        return value == (int)value ? (int)value : throw new InputException($"{role} does not fit in 32 bits", syntax.Place);
    }

    public Expression Bind(Expression syntax)
    {
        if (DeepStack.IsLow)
        {
            return DeepStack.Continue(Bind, syntax);
        }

        if (++boundNodes.Value > MostNodes)
        {
            throw new UnsupportedInputException(
                $"with its formulas and functions written out, the model passes the limit of {Numbers.Count(MostNodes)} nodes", syntax.Place);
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
            Operator.Query when syntax.Query is not null => syntax,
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
        return definition.Value ??= WithoutCycle(definition, name, definition.Compute!);
    }

    private static bool DependsOnState(Expression node) =>
        node.Operator is Operator.Variable or Operator.Transient or Operator.Deadlock or Operator.InSet or Operator.Query;

    private static Expression Evaluated(Expression constant, SourcePlace? place) => constant.Sort == Sort.Array
        ? Typing.Make(Operator.Array, place, Array.ConvertAll(ArrayExpressions.ElementsOf(constant), element => Evaluated(element, place)))
        : new Expression(Operator.Literal, place)
        {
            Sort = constant.Sort,
            Value = Interpreter.Evaluate(constant, []),
            MayBeWhole = constant.MayBeWhole,
        };

    private static Expression WithoutCycle(Definition definition, string name, Func<Expression> bind)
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
            ? WithoutCycle(function, name, () => function.Apply!(arguments, call.Place))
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
            var first = definitions[name].Place is { Line: > 0 } place ? $", first on line {place.Line}" : "";
            throw new InputException($"'{name}' is defined twice{first}", definition.Place);
        }
    }

    private sealed class Definition(SourcePlace? place)
    {
        public SourcePlace? Place => place;

        public Func<Expression>? Compute { get; init; }

        public Func<Expression[], SourcePlace?, Expression>? Apply { get; init; }

        /// <summary>A formula's syntax, which a renamed module binds anew.</summary>
        public Expression? Formula { get; init; }

        public Expression? Value { get; set; }

        /// <summary>Whether it is being bound, so that to meet it again is a cycle.</summary>
        public bool IsActive { get; set; }
    }

    private sealed class NodeCount
    {
        public int Value { get; set; }
    }
}
