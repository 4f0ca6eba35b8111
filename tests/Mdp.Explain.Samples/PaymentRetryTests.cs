using Mdp.Core;

namespace Mdp.Explain.Samples;

/// <summary>A client retries a payment after a timeout. The server remembers the request's key so as to charge once, but may evict the key.</summary>
public class PaymentRetryTests
{
    private enum Client
    {
        Ready,
        TimedOut,
        Done,
    }

    [Test]
    public void Evicting_a_key_while_its_client_may_retry_charges_twice()
    {
        var failure = Assert.Throws<BoundAssertionException>(() => AtMostOnce(keepsKeyUntilDone: false).AssertHolds());

        var explanation = failure.Explanation!;
        using (Assert.EnterMultipleScope())
        {
            Assert.That(failure.Message, Does.Contain("is broken").And.Contain("never `evict`"));
            Assert.That(explanation.Tree.Size, Is.InRange(3, 7));
            Assert.That(explanation.Run!.Select(step => step.Choice!.Label), Is.EqualTo(["send", "evict", "retry"]));

            // After a lost reply the tree evicts the key, and does not let the retry come first.
            var afterLostReply = new Payment(Client.TimedOut, Retries: 0, HasKey: true, Charges: 1);
            Assert.That(explanation.PolicyFor(Model(false)).GoodActions(afterLostReply), Is.EqualTo(["evict"]));
        }
    }

    [Test]
    public void Keeping_the_key_until_the_client_is_done_mends_it() => Assert.DoesNotThrow(() => AtMostOnce(keepsKeyUntilDone: true).AssertHolds());

    private static Explainer AtMostOnce(bool keepsKeyUntilDone)
    {
        var model = Model(keepsKeyUntilDone);
        return Explainer.For(model).Property(model.ProbabilityOf(s => s.Charges > 1).AtMost(0.08));
    }

    private static RecordModel<Payment> Model(bool keepsKeyUntilDone) =>
        new(new Payment(Client.Ready, 0, false, 0), s => Choices(s, keepsKeyUntilDone));

    private static IEnumerable<Choice<Payment>> Choices(Payment s, bool keepsKeyUntilDone)
    {
        if (s.Client == Client.Ready || (s.Client == Client.TimedOut && s.Retries < 3))
        {
            var sent = s with { Client = Client.TimedOut, Retries = s.Client == Client.Ready ? 0 : s.Retries + 1 };
            var served = sent with { HasKey = true, Charges = s.HasKey ? s.Charges : s.Charges + 1 };
            yield return Choice.Random(s.Client == Client.Ready ? "send" : "retry",
                (0.1, sent), (0.1, served), (0.8, served with { Client = Client.Done }));
        }

        if (s.HasKey && (!keepsKeyUntilDone || s.Client == Client.Done))
        {
            yield return Choice.Of("evict", s with { HasKey = false });
        }
    }

    private sealed record Payment(Client Client, int Retries, bool HasKey, int Charges);
}
