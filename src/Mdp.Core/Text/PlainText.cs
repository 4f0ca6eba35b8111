using System.Globalization;
using System.Text;

namespace Mdp.Core;

/// <summary>Keeps a name from a model from acting on whatever shows it.</summary>
internal static class PlainText
{
    /// <summary>The text on one line, with control characters, direction marks and broken Unicode spelt out.</summary>
    public static string Of(string text)
    {
        var plain = new StringBuilder(text.Length);
        foreach (var rune in text.EnumerateRunes())
        {
            var isUnsafe =
                Rune.GetUnicodeCategory(rune) is UnicodeCategory.Control or UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator
                || rune.Value is (>= 0x202A and <= 0x202E) or (>= 0x2066 and <= 0x2069) or 0xFFFE or 0xFFFF;
            plain.Append(!isUnsafe ? rune.ToString() : rune.Value == '\n' ? "\\n" : rune.Value == '\t' ? " " : $"\\x{rune.Value:x2}");
        }

        return plain.ToString();
    }
}
