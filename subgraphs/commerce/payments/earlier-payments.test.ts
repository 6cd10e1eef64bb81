import { Client } from "pg";
import { applyMigrations } from "#kernel/internal";
import { newDatabase } from "#test";
import { commerce } from "..";

const named = (...numbers) => commerce.migrations.filter(({ name }) => numbers.includes(name.slice(0, 4)));
const id = (number) => `00000000-0000-0000-0000-${String(number).padStart(12, "0")}`;

test("0.1.0's holds, captures and their refunds keep their ids, and its failed refunds are listed but not owed", async () => {
  const client = new Client(await newDatabase());
  await client.connect();
  const rows = async (text) => (await client.query({ text, rowMode: "array" })).rows;
  try {
    await applyMigrations(client, named("0004", "0520", "0811", "1100", "1111"));
    for (const [number, status] of [
      [1, "captured"],
      [2, "authorised"],
      [3, "awaiting_card"],
      [4, "declined"],
    ])
      await client.query(
        `insert into commerce.authorisations (id, tenant_id, booking_id, provider, status, amount, currency, reference, sealed_instrument, created_at)
         values ($1, $1, $1, 'stripe', $2, 5000, 'USD', $3, 'sealed', now())`,
        [id(number), status, `pi_${number}`],
      );
    for (const [number, hold, ...rest] of [
      [11, 1, "capture", "failed", 5000, "pi_1"],
      [12, 1, "capture", "succeeded", 4000, "pi_saved_card"],
      [13, 2, "capture", "pending", 5000, null],
      [21, 1, "refund", "failed", 700, "re_1"],
      [22, 1, "refund", "pending", 1000, null],
    ])
      await client.query(
        `insert into commerce.card_transfers (id, tenant_id, booking_id, authorisation_id, kind, status, amount, reference, currency, check_at, created_at)
         values ($1, $2, $2, $2, $3, $4, $5, $6, 'USD', case $4 when 'pending' then now() end, now())`,
        [id(number), id(hold), ...rest],
      );
    const takings = await rows("select * from commerce.card_takings");

    await applyMigrations(client, named("1220"));
    expect(
      await rows(
        "select id, kind, status, authorisation_id, reference, check_at is not null from commerce.payments order by id",
      ),
    ).toEqual([
      [id(1), "authorisation", "captured", null, "pi_1", false],
      [id(2), "authorisation", "authorised", null, "pi_2", false],
      [id(3), "authorisation", "pending", null, "pi_3", false],
      [id(4), "authorisation", "denied", null, "pi_4", false],
      [id(11), "capture", "denied", id(1), null, false],
      [id(12), "capture", "approved", id(1), "pi_saved_card", false],
      [id(13), "capture", "initiated", id(2), null, true],
    ]);
    expect(
      await rows("select id, payment_id, status, is_owed, check_at is not null from commerce.refunds order by id"),
    ).toEqual([
      [id(21), id(12), "failed", false, false],
      [id(22), id(12), "pending", false, true],
    ]);
    expect(await rows("select kind, subject_id from commerce.attention_items")).toEqual([["refund_failed", id(21)]]);
    expect([takings, await rows("select * from commerce.card_takings")]).toEqual(Array(2).fill([[id(1), "3000"]]));
  } finally {
    await client.end();
  }
});
