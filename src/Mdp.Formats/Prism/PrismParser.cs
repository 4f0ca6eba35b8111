using Mdp.Core;

namespace Mdp.Formats;

/// <summary>The declarations of model files and properties files.</summary>
internal sealed class PrismParser
{
    private readonly TokenReader reader;
    private readonly ExpressionParser expressions;
    private readonly PrismSyntax syntax;

    private PrismParser(string text, string file, bool isProperties)
    {
        reader = new TokenReader(text, file);
        (expressions, syntax) = (new ExpressionParser(reader, isProperties), new PrismSyntax(reader));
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
        var name = reader.Current.Kind == TokenKind.Quoted && reader.Is(":", 1) ? reader.Take().Text[1..^1] : null;
        var start = reader.Position += name is null ? 0 : 1;
        var body = expressions.Parse();
        syntax.Properties.Add((name, reader.TextOf(start, reader.Position), body));
    }

    private bool TryDefinition()
    {
        var keyword = reader.Current.Text;
        if (keyword is not ("const" or "rate" or "prob" or "formula" or "label"))
        {
            return false;
        }

        reader.Take();
        if (keyword is "formula" or "label")
        {
            var (place, name) = (reader.Place, keyword == "label" ? reader.Expect(TokenKind.Quoted, "a label's name in quotes") : Name());
            reader.Expect("=");
            syntax.Definitions.Add(new DefinitionSyntax(name, place, expressions.Parse()));
        }
        else
        {
            var sort = keyword != "const" || reader.TryTake("double") ? Sort.Real : reader.TryTake("bool") ? Sort.Bool : Sort.Int;
            reader.Position += sort == Sort.Int && reader.Is("int") ? 1 : 0;
            var place = reader.Place;
            syntax.Constants.Add(new ConstantSyntax(Name(), place, sort, reader.TryTake("=") ? expressions.Parse() : null));
        }

        reader.Expect(";");
        return true;
    }

    private void ModelItem()
    {
        var (place, keyword) = (reader.Place, reader.Current.Text);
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
        var (place, name) = (reader.Place, Name());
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
        reader.Take();
        var place = reader.Place;
        var module = new ModuleSyntax(Name(), place, [], []);
        if (reader.TryTake("="))
        {
            module = module with { Base = Name(), Renames = [] };
            reader.Expect("[");
            do
            {
                var (at, old) = (reader.Place, Name());
                reader.Expect("=");
                if (!module.Renames.TryAdd(old, Name()))
                {
                    throw new InputException($"'{old}' is renamed twice", at);
                }
            }
            while (reader.TryTake(","));
            reader.Expect("]");
        }

        while (!reader.TryTake("endmodule"))
        {
            if (module.Base is null && reader.Is("["))
            {
                module.Commands.Add(Command());
            }
            else
            {
                module.Variables.Add(reader.Is("invariant") ? throw reader.Refuse("an invariant")
                    : module.Base is null && reader.Is(":", 1) ? Variable()
                    : throw reader.Unexpected(module.Base is null ? "a variable, a command or 'endmodule'" : "'endmodule'"));
            }
        }

        return module;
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
        var (start, place, label) = (reader.Position, reader.Place, ActionLabel());
        var (guardStart, guard) = (reader.Place, expressions.Parse());
        var source = new GuardSource(guardStart, reader.Place,
            guard.Operator is Operator.Or or Operator.Implies or Operator.Iff or Operator.Conditional);
        reader.Expect("->");
        var updates = new List<(Expression, List<DefinitionSyntax>)>();
        do
        {
            var bare = (reader.Is("(") && reader.Is("'", 2)) || (reader.Is("true") && reader.Peek(1).Text is ";" or "+");
            var weight = bare ? Expression.Of(1.0, reader.Place) : reader.Is("[")
                ? throw reader.Refuse("an interval of probabilities")
                : expressions.Parse();
            if (!bare && !reader.TryTake(":"))
            {
                throw reader.Unexpected("':' after a probability, or an update such as (x'=1)");
            }

            updates.Add((weight, Assignments()));
        }
        while (reader.TryTake("+"));
        var command = new CommandSyntax(label.Length == 0 ? null : label, place, guard, updates, start..reader.Position, reader.Current.Line, source);
        reader.Expect(";");
        return command;
    }

    private List<DefinitionSyntax> Assignments()
    {
        var assignments = new List<DefinitionSyntax>();
        for (var more = !reader.TryTake("true"); more; more = reader.TryTake("&"))
        {
            reader.Expect("(");
            var (place, name) = (reader.Place, Name());
            reader.Expect("'");
            reader.Expect("=");
            assignments.Add(new DefinitionSyntax(name, place, expressions.Parse()));
            reader.Expect(")");
        }

        return assignments;
    }

    private void Rewards()
    {
        reader.Take();
        var name = reader.Current.Kind == TokenKind.Quoted ? reader.Current.Text[1..^1] : null;
        if (name is not null && syntax.Rewards.Any(other => other.Name == name))
        {
            throw new InputException($"the reward structure \"{name}\" is defined twice", reader.Place);
        }

        reader.Position += name is null ? 0 : 1;
        var items = new List<RewardSyntax>();
        while (!reader.TryTake("endrewards"))
        {
            var (place, action, guard) = (reader.Place, reader.Is("[") ? ActionLabel() : null, expressions.Parse());
            reader.Expect(":");
            items.Add(new RewardSyntax(action, place, guard, expressions.Parse()));
            reader.Expect(";");
        }

        syntax.Rewards.Add((name, items));
    }
}
