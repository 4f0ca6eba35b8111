namespace Mdp.Explain.Tests;

public class TypedRewardTests
{
    public enum Pace
    {
        Walk,
        Run,
    }

    [Test]
    public void A_reward_takes_the_state_and_the_typed_action_and_needs_a_direction()
    {
        var model = new RecordModel<int, Pace>(0, done => done == 2 ? [] : [Choice.Of(Pace.Walk, done + 1), Choice.Of(Pace.Run, 2)]);
        var cost = model.Reward(done => done == 2 ? 0 : 1, (_, pace) => pace == Pace.Run ? 5 : 0).Total();
        using (Assert.EnterMultipleScope())
        {
            Assert.That(Explainer.For(model).Property(cost.Min()).Check().Optimum, Near(2));
            Assert.That(Explainer.For(model).Property(cost.Max()).Check().Optimum, Near(7));
        }
    }
}
