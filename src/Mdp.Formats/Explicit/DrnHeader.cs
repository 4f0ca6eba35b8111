using System.Text.RegularExpressions;

namespace Mdp.Formats;

/// <summary>The sections of a DRN file up to <c>@model</c>.</summary>
internal sealed partial class DrnHeader
{
    private readonly LineReader reader;
    private readonly Dictionary<string, double> placeholders = [];
    private bool? isChain;
    private int? states;

    /// <summary>The line with the names of the reward models, with its white space.</summary>
    private string rewardLine = "";

    public DrnHeader(LineReader reader)
    {
        this.reader = reader;
        for (var section = ""; section != "@model";)
        {
            if (!reader.NextLine())
            {
                throw reader.Fault("the line @model is missing");
            }

            var isTitle = reader.Rest.StartsWith("@");
            if (isTitle)
            {
                section = reader.Field(":").ToString();
                reader.TrySkip(':');
            }

            if (!reader.Rest.IsEmpty && !reader.Rest.StartsWith("//"))
            {
                ReadValue(section, isTitle);
            }
        }

        IsChain = isChain ?? throw reader.Fault("the header must give @type before @model");
        States = states ?? throw reader.Fault("the header must give @nr_states before @model");
    }

    public bool IsChain { get; }

    public int States { get; }

    /// <summary>Older files leave it out.</summary>
    public int? Choices { get; private set; }

    public string[] RewardNames => rewardLine.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);

    /// <summary>Reads a number, or a placeholder that stands for one, such as <c>$0</c>.</summary>
    public double ReadNumber(string what, string separators)
    {
        if (reader.Rest is not ['$', ..])
        {
            return reader.Number(what, separators);
        }

        var name = reader.Field(separators).ToString();
        return placeholders.TryGetValue(name, out var value) ? value : throw reader.Fault($"the header has no placeholder {name}");
    }

    /// <summary>
    /// Where the reward model without a name stands among the named ones; null if the header does not show that.
    /// Storm writes a space after each name, so an empty one leaves a space at the start of the line, or two in a row.
    /// </summary>
    public int? PlaceOfUnnamedReward()
    {
        // Spaces at the end count last, since an editor may have added them.
        return EmptyName().Matches(rewardLine.TrimEnd()) switch
        {
            [var gap] => rewardLine[..gap.Index].Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries).Length,
            [] when RewardNames.Length == 0 || EmptyName().IsMatch(rewardLine) => RewardNames.Length,
            _ => null,
        };
    }

    [GeneratedRegex(@"^\s+|\s\s+")]
    private static partial Regex EmptyName();

    private void ReadValue(string section, bool isOnTitleLine)
    {
        var value = reader.Rest.ToString();
        switch (section)
        {
            case "@type":
                isChain = reader.IsChainType(value);
                break;
            case "@value_type" when value is not ("double" or "rational" or "parametric"):
                throw reader.Refuse($"the value type {value}");
            case "@value_type":
                break;
            case "@parameters":
                throw reader.Refuse("a parametric model");
            case "@placeholders":
                ReadPlaceholder();
                break;
            case "@reward_models":
                rewardLine += (rewardLine.Length > 0 ? " " : "") + (isOnTitleLine ? value : reader.Line.ToString());
                break;
            case "@nr_states":
                states = reader.Count("states");
                break;
            case "@nr_choices":
                Choices = reader.Count("choices");
                break;
            default:
                var found = section.Length > 0 ? section : value;
                throw reader.Fault($"expected a line of the header, such as @type or @nr_states, but found '{found}'");
        }
    }

    /// <summary>A line such as <c>$0 : 1/3</c>. The value is another placeholder, or any constant expression.</summary>
    private void ReadPlaceholder()
    {
        var name = reader.Field(":").ToString();
        if (name is not ['$', _, ..] || !reader.TrySkip(':'))
        {
            throw reader.Fault("expected a placeholder and its value, as in $0 : 0.5");
        }

        if (!placeholders.TryAdd(name, reader.Rest is ['$', ..] ? ReadNumber("a value", "") : reader.Constant($"the placeholder {name}")))
        {
            throw reader.Fault($"the placeholder {name} is defined twice");
        }
    }
}
