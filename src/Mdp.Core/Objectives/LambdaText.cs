using System.Text.RegularExpressions;

namespace Mdp.Core;

/// <summary>Shortens the text of a condition, which is either a caller's C# expression or words that the caller chose.</summary>
internal static partial class LambdaText
{
    /// <summary>
    /// What follows the head of a lambda, or else the whole text. An implication such as <c>busy =&gt; done</c> starts as a lambda does,
    /// so a head counts only if it declares a type, is a discard, or names a parameter that the body reads.
    /// </summary>
    public static string Body(string text)
    {
        var match = Lambda().Match(text);
        var parameter = match.Groups["parameter"].Value;
        var body = match.Groups["body"].Value;
        var isLambda = match.Success && (match.Groups["declared"].Success || parameter == "_" || body is "true" or "false"
            || Word().Matches(body).Any(word => word.Value == parameter));
        return isLambda ? body : text.Trim();
    }

    [GeneratedRegex("""
        ^\s* (?<declared> static \s+ )?
        (?: (?<parameter> @?\w+ ) | \( \s* (?<declared> \w[\w.]* (?: <[^=]*> )? [?\[\]]* \s+ )* (?<parameter> @?\w+ ) \s* \) )
        \s* => \s* (?<body> .*\S ) \s* $
        """, RegexOptions.IgnorePatternWhitespace | RegexOptions.Singleline)]
    private static partial Regex Lambda();

    [GeneratedRegex(@"@?\w+")]
    private static partial Regex Word();
}
