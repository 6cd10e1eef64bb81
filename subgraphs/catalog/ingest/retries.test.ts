import { HOUR, MINUTE, SECOND } from "#kernel";
import { useApp } from "#test";
import { describeWithRedis, TEST_REDIS_URL } from "../../../test/support/redis";
import { bookingEvent, EVENTS, poison, TourOperator, waitingRetry } from "../../../test/support/tours";

function retryTests(env) {
  const app = useApp({ env });

  test("a poison event is retried on the contract's delays while others pass, and succeeds on replay once fixed", async () => {
    const operator = await TourOperator.create(app);
    const fix = await poison(app, "POISON");
    const eventId = await operator.accept(bookingEvent({ externalBookingRef: "POISON" }));
    const replay = (options) => operator.admin("POST", `${EVENTS}/${eventId}/replay`, undefined, options);
    const delays = [];
    for (let tries = 1; tries <= 5; tries++) {
      delays.push((await waitingRetry(app, tries)).delay);
      await operator.ingest(bookingEvent());
      expect((await replay()).status).toBe(409);
      await app.foyer.jobs.queueOf("process-tour-event").promoteJobs();
    }
    expect(delays).toEqual([30 * SECOND, 2 * MINUTE, 10 * MINUTE, 30 * MINUTE, 2 * HOUR]);
    const dead = await operator.untilEvent(eventId, "FAILED");
    expect(dead).toMatchObject({ attempts: 6, result: null });
    expect(await operator.run("{ tourIngestEvents(status: FAILED) { nodes { id } } }")).toEqual({
      nodes: [{ id: eventId }],
    });
    expect(await operator.bookings("q=POISON")).toEqual([]);

    await fix();
    const manager = await app.newMember(operator.tenant, "manager");
    expect((await replay({ role: "STAFF" })).status).toBe(403);
    const keyed = { token: manager.token, role: "MANAGER", headers: { "x-idempotency-key": "replay-1" } };
    expect((await replay(keyed)).status).toBe(202);
    await operator.untilEvent(eventId, "DONE");
    expect([(await replay(keyed)).status, (await replay()).status]).toEqual([202, 409]);
    expect(await operator.bookings("q=POISON")).toHaveLength(1);
    expect(
      await operator.run(
        "query ($eventId: ID!) { tourIngestEvent(id: $eventId) { replays { userId replayedAt failureReason } } }",
        { eventId },
      ),
    ).toEqual({
      replays: [{ userId: manager.id, replayedAt: app.clock.in(0), failureReason: dead.failureReason }],
    });
  });
}

describe("on PostgreSQL", () => retryTests({ REDIS_URL: "" }));

describeWithRedis("on Redis", () => retryTests({ REDIS_URL: TEST_REDIS_URL }));
