using System.Text.Json;

namespace Mdp.Explain.Tests;

/// <summary>Short ways to write JANI.</summary>
internal static class Jani
{
    public static string Op(string op, object left, object right) => $$"""{"op":"{{op}}","left":{{Json(left)}},"right":{{Json(right)}}}""";

    public static string At(object array, object index) => $$"""{"op":"aa","exp":{{Json(array)}},"index":{{Json(index)}}}""";

    public static string Array(params object[] items) => $$"""{"op":"av","elements":[{{string.Join(',', items.Select(Json))}}]}""";

    public static string Range(int least, int most) => $$"""{"kind":"bounded","base":"int","lower-bound":{{least}},"upper-bound":{{most}}}""";

    public static string ArrayOf(string type) => $$"""{"kind":"array","base":{{Json(type)}}}""";

    public static string Var(string name, string type, object initial, bool isTransient = false) =>
        $$"""{"name":"{{name}}","type":{{Json(type)}},"initial-value":{{Json(initial)}},"transient":{{Json(isTransient)}}}""";

    public static string Set(object target, object value, int? index = null) =>
        $$"""{"ref":{{Json(target)}},"value":{{Json(value)}},"index":{{Json(index)}}}""";

    public static string Branch(object probability, params string[] assignments) =>
        $$"""{"location":"l","probability":{"exp":{{Json(probability)}}},"assignments":[{{string.Join(',', assignments)}}]}""";

    public static string Edge(object guard, string? action, params string[] branches) =>
        $$"""{"location":"l","action":{{Json(action)}},"guard":{"exp":{{Json(guard)}}},"destinations":[{{string.Join(',', branches)}}]}""";

    public static string Automaton(string name, string edges, string transientValues = "", string variables = "") =>
        $$"""{"name":"{{name}}","variables":[{{variables}}],"locations":[{"name":"l","transient-values":[{{transientValues}}]}],"initial-locations":["l"],"edges":[{{edges}}]}""";

    /// <summary>A model with a variable x from 0 to 9, the action a, and one property, p.</summary>
    public static string Model(string automata, string variables = "", string property = "true",
        string system = """{"elements":[{"automaton":"A"}]}""", string more = "") => $$"""
        {"jani-version":1,"name":"m","type":"mdp","actions":[{"name":"a"}],{{more}}
         "variables":[{{Var("x", Range(0, 9), 0)}}{{(variables.Length > 0 ? "," : "")}}{{variables}}],
         "automata":[{{automata}}],"system":{{system}},
         "properties":[{"name":"p","expression":{"op":"filter","fun":"values","states":{"op":"initial"},"values":{{property}} } }]}
        """;

    public static Explainer Ask(string model, string property = "p") => Explainer.For(JaniModel.Parse(model)).Property(property);

    private static string Json(object? value) => value is string text && text is ['{' or (>= '0' and <= '9'), ..]
        ? text
        : JsonSerializer.Serialize(value);
}
