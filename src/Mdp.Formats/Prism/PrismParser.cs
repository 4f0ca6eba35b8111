using Mdp.Core;

namespace Mdp.Formats;

/// <summary>The declarations of model files and properties files.</summary>
internal sealed class PrismParser
{
    private readonly TokenReader reader;
    private readonly ExpressionParser expressions;
    private readonly PrismSyntax syntax;
    private readonly bool isProperties;

    private PrismParser(string text, string file, bool isProperties)
    {
        reader = new TokenReader(text, file);
        expressions = new ExpressionParser(reader, isProperties);
        syntax = new PrismSyntax(reader);
        this.isProperties = isProperties;
    }

    public static PrismSyntax ParseModel(string text, string file)
    {
        var parser = new PrismParser(text, file, isProperties: false);
        while (!parser.reader.IsAtEnd)
        {
            if (!parser.TryDefinition())
            {
                parser.ModelItem();
            }
        }

        return parser.syntax.Modules.Count > 0 ? parser.syntax : throw new InputException("the model has no module", parser.reader.Place);
    }

    public static PrismSyntax ParseProperties(string text, string file)
    {
        var parser = new PrismParser(text, file, isProperties: true);
        while (!parser.reader.IsAtEnd)
        {
            if (!parser.reader.TryTake(";") && !parser.TryDefinition())
            {
                parser.Property();
            }
        }

        return parser.syntax;
    }

    private void Property()
    {
        string? name = null;
        if (reader.Current.Kind == TokenKind.Quoted && reader.Is(":", 1))
        {
            name = reader.Take().Text[1..^1];
            reader.Expect(":");
        }

        var start = reader.Position;
        var body = expressions.Parse();
        syntax.Properties.Add(new PropertySyntax(name, reader.TextOf(start, reader.Position), body));
    }

    private bool TryDefinition()
    {
        switch (reader.TakeAny("const", "rate", "prob", "formula", "label"))
        {
            case null:
                return false;
            case "formula":
                Definition(reader.Place, Name());
                break;
            case "label":
                Definition(reader.Place, reader.Expect(TokenKind.Quoted, "a label's name in quotes"));
                break;
            case "const":
                Constant(reader.TakeAny("int", "double", "bool") switch { "double" => Sort.Real, "bool" => Sort.Bool, _ => Sort.Int });
                break;
            default:
                Constant(Sort.Real);
                break;
        }

        // In Storm's properties files the end of a line does for a semicolon.
        if (!(isProperties && (reader.IsAtEnd || reader.Current.Line > reader.Peek(-1).Line)))
        {
            reader.Expect(";");
        }

        return true;
    }

    private void Definition(SourcePlace place, string name)
    {
        reader.Expect("=");
        syntax.Definitions.Add(new DefinitionSyntax(name, place, expressions.Parse()));
    }

    private void Constant(Sort sort)
    {
        var place = reader.Place;
        var name = Name();
        syntax.Constants.Add(new ConstantSyntax(name, place, sort, reader.TryTake("=") ? expressions.Parse() : null));
    }

    private void ModelItem()
    {
        var place = reader.Place;
        var keyword = reader.Current.Text;
        switch (keyword)
        {
            case "mdp" or "nondeterministic" or "dtmc" or "probabilistic":
                reader.Take();
                syntax.IsChain = syntax.IsChain is null
                    ? keyword is "dtmc" or "probabilistic"
                    : throw new InputException("the model's type is given twice", place);
                break;
            case "ctmc" or "stochastic" or "ctmdp" or "pta" or "pomdp" or "popta":
            case "smg" or "csg" or "tptg" or "lts" or "ma" or "imdp" or "idtmc" or "ipomdp":
                throw reader.Refuse($"the model type {keyword}");
            case "system":
                throw reader.Refuse("a system ... endsystem block");
            case "observables" or "observable" or "player":
                throw reader.Refuse($"the declaration '{keyword}'");
            case "global":
                reader.Take();
                syntax.Globals.Add(Variable());
                break;
            case "module":
                syntax.Modules.Add(Module());
                break;
            case "rewards":
                Rewards();
                break;
            case "init":
                reader.Take();
                syntax.Initial = syntax.Initial is null ? expressions.Parse() : throw new InputException("there are two init blocks", place);
                reader.Expect("endinit");
                break;
            default:
                var hint = Spelling.Suggest(keyword, ["mdp", "dtmc", "const", "formula", "label", "global", "module", "rewards", "init"]);
                throw new InputException(reader.Unexpected("a declaration such as module, const, formula, label or rewards").Cause + hint, place);
        }
    }

    private string Name() =>
        reader.Current.Text is "true" or "false" or "module" or "endmodule" or "init" or "const" or "formula" or "int" or "bool" or "double"
        ? throw reader.Unexpected("a name that is not a keyword")
        : reader.Expect(TokenKind.Word, "a name");

    private VariableSyntax Variable()
    {
        var place = reader.Place;
        var name = Name();
        reader.Expect(":");
        var isBoolean = reader.Is("clock") ? throw reader.Refuse("a clock variable") : reader.TryTake("bool");
        Expression? min = null, max = null;
        if (!isBoolean && !reader.TryTake("int"))
        {
            if (!reader.TryTake("["))
            {
                throw reader.Unexpected("a range such as [0..5], bool or int");
            }

            min = expressions.Parse();
            reader.Expect("..");
            max = expressions.Parse();
            reader.Expect("]");
        }

        var initial = reader.TryTake("init") ? expressions.Parse() : null;
        reader.Expect(";");
        return new VariableSyntax(name, place, isBoolean, min, max, initial);
    }

    private ModuleSyntax Module()
    {
        reader.Expect("module");
        var place = reader.Place;
        var module = new ModuleSyntax(Name(), place, [], []);
        if (reader.TryTake("="))
        {
            module = module with { Base = Name(), Renames = Renames() };
            reader.Expect("endmodule");
            return module;
        }

        while (!reader.TryTake("endmodule"))
        {
            if (reader.Is("["))
            {
                module.Commands.Add(Command());
            }
            else if (reader.Is(":", 1))
            {
                module.Variables.Add(Variable());
            }
            else
            {
                throw reader.Is("invariant") ? reader.Refuse("an invariant") : reader.Unexpected("a variable, a command or 'endmodule'");
            }
        }

        return module;
    }

    private Dictionary<string, string> Renames()
    {
        var renames = new Dictionary<string, string>();
        reader.Expect("[");
        do
        {
            var place = reader.Place;
            var old = Name();
            reader.Expect("=");
            if (!renames.TryAdd(old, Name()))
            {
                throw new InputException($"'{old}' is renamed twice", place);
            }
        }
        while (reader.TryTake(","));
        reader.Expect("]");
        return renames;
    }

    private string ActionLabel()
    {
        reader.Expect("[");
        var label = reader.Is("]") ? "" : Name();
        reader.Expect("]");
        return label;
    }

    private CommandSyntax Command()
    {
        var start = reader.Position;
        var place = reader.Place;
        var label = ActionLabel();
        var guard = expressions.Parse();
        reader.Expect("->");
        var updates = new List<UpdateSyntax>();
        do
        {
            updates.Add(new UpdateSyntax(Weight(), Assignments()));
        }
        while (reader.TryTake("+"));
        var command = new CommandSyntax(label.Length == 0 ? null : label, place, guard, updates, start..reader.Position, reader.Current.Line);
        reader.Expect(";");
        return command;
    }

    /// <summary>An update's probability, which is 1 if it is left out.</summary>
    private Expression Weight()
    {
        var isAtAssignments = (reader.Is("(") && reader.Is("'", 2)) || (reader.Is("true") && reader.Peek(1).Text is ";" or "+");
        if (isAtAssignments)
        {
            return Expression.Of(1.0, reader.Place);
        }

        var weight = reader.Is("[") ? throw reader.Refuse("an interval of probabilities") : expressions.Parse();
        return reader.TryTake(":") ? weight : throw reader.Unexpected("':' after a probability, or an update such as (x'=1)");
    }

    private List<DefinitionSyntax> Assignments()
    {
        var assignments = new List<DefinitionSyntax>();
        for (var more = !reader.TryTake("true"); more; more = reader.TryTake("&"))
        {
            reader.Expect("(");
            var place = reader.Place;
            var name = Name();
            reader.Expect("'");
            reader.Expect("=");
            assignments.Add(new DefinitionSyntax(name, place, expressions.Parse()));
            reader.Expect(")");
        }

        return assignments;
    }

    private void Rewards()
    {
        reader.Expect("rewards");
        var place = reader.Place;
        var name = reader.Current.Kind == TokenKind.Quoted && !reader.Is(":", 1) ? reader.Take().Text[1..^1] : null;
        if (name is not null && syntax.Rewards.Exists(other => other.Name == name))
        {
            throw new InputException($"the reward structure \"{name}\" is defined twice", place);
        }

        var items = new List<RewardItem>();
        while (!reader.TryTake("endrewards"))
        {
            items.Add(RewardItem());
        }

        syntax.Rewards.Add(new RewardsSyntax(name, items));
    }

    private RewardItem RewardItem()
    {
        var place = reader.Place;
        var action = reader.Is("[") ? ActionLabel() : null;
        var guard = expressions.Parse();
        reader.Expect(":");
        var value = expressions.Parse();
        reader.Expect(";");
        return new RewardItem(action, place, guard, value);
    }
}
