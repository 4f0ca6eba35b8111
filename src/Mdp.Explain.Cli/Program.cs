using System.Text;
using Mdp.Explain.Cli;

Precompilation.StartFor(args);
using var cancellation = new CancellationTokenSource();

// The first Ctrl+C asks for the best result so far. A second one ends the process.
Console.CancelKeyPress += (_, press) =>
{
    press.Cancel = !cancellation.IsCancellationRequested;
    cancellation.Cancel();
};
Console.OutputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
var plain = !string.IsNullOrEmpty(Environment.GetEnvironmentVariable("NO_COLOR")) || Environment.GetEnvironmentVariable("TERM") == "dumb";
var terminal = new Terminal(Console.Out, Console.Error)
{
    StylesOutput = !plain && !Console.IsOutputRedirected,
    AnimatesErrors = !plain && !Console.IsErrorRedirected,
};
return new Tool(terminal).Run(args, cancellation.Token);
