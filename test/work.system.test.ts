// Asks a real server with a small heap for far too much work, so a bound that is checked too late kills it.
import { randomUUID } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import sharp from "sharp";
import { Command, copyOfDemo } from "#test";
import { aliases, busySalon, growHotel, limitOf } from "./support/heavy";

const MEGABYTE = 2 ** 20;
let server;
let demo;
let salon;

beforeAll(async () => {
  const FOYER_DATA_DIR = join(process.env.TEST_FOLDER, randomUUID());
  const DATABASE_URL = await copyOfDemo(FOYER_DATA_DIR);
  server = new Command(["serve", "--demo"], {
    FOYER_DATA_DIR,
    DATABASE_URL,
    FOYER_RATE_LIMITS: "off",
    NODE_OPTIONS: "--max-old-space-size=320",
  });
  ({ demo } = await server.ready());
  salon = await busySalon(server, { id: demo.tenantId, token: demo.ownerToken });
});
afterEach(async () => {
  expect([server.process.exitCode, server.process.signalCode]).toEqual([null, null]);
  expect((await server.ok("GET", "/v1/events")).data).not.toEqual([]);
});
afterAll(() => server.stop());

const atOnce = (count, send) => Promise.all(Array.from({ length: count }, (_, index) => send(index)));
const askAsGuest = (fields) => server.graphql(`{ ${fields} }`, {}, { tenant: demo.tenantId });

/** The most that the server had resident during the work. Only Linux keeps the figure. */
async function peakMegabytes(work) {
  const folder = `/proc/${server.process.pid}`;
  writeFileSync(`${folder}/clear_refs`, "5");
  await work();
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`${folder}/status`, "utf8"))[1]) / 1024;
}

describe("photos", () => {
  const png = (side, options) =>
    sharp({ create: { width: side, height: side, channels: 4, background: "#3668" } })
      .png({ compressionLevel: 1, ...options })
      .toBuffer();

  function post(photo, { token }) {
    const raw = new FormData();
    raw.set("content", "Look");
    raw.set("photos", new Blob([photo]), "photo.png");
    return server.rest("POST", "/api/v1/posts", { token, raw });
  }

  (process.platform === "linux" ? test : test.skip)(
    "four of 8,000 by 8,000 at once stay under 600 MB, and another user's does not wait for them all",
    async () => {
      const [large, small] = [await png(8000), await png(100)];
      const [hoarder, neighbour] = demo.people;
      const finished = [];
      const send = async (photo, person) => finished.push([person.id, (await post(photo, person)).status]);
      const peak = await peakMegabytes(async () => {
        const four = Array.from({ length: 4 }, () => send(large, hoarder));
        await Promise.race(four);
        await Promise.all([...four, send(small, neighbour)]);
      });
      expect(finished.map(([, status]) => status)).toEqual([201, 201, 201, 201, 201]);
      expect(finished.at(-1)[0]).toBe(hoarder.id);
      expect(peak).toBeLessThan(600);
    },
  );

  test("one that can only be decoded whole has a lower limit", async () => {
    const { status, body } = await post(await png(5700, { progressive: true }), demo.people[0]);
    expect([status, body.error.message]).toEqual([400, expect.stringContaining("32000000 pixels")]);
  });

  test.each([
    ["application/json", () => `[${"{},".repeat(20 * MEGABYTE)}{}]`],
    ["application/x-www-form-urlencoded", () => "a=b&".repeat(15 * MEGABYTE)],
    [
      "multipart/form-data; boundary=x",
      () =>
        `${`--x\r\nContent-Disposition: form-data; name="a"\r\n\r\n${"b".repeat(MEGABYTE)}\r\n`.repeat(5)}--x--\r\n`,
    ],
  ])("the room for files cannot be filled with the text of %s", async (type, text) => {
    const options = { token: demo.people[0].token, raw: text(), headers: { "content-type": type } };
    const { status, body } = await server.http("POST", "/api/v1/posts", options);
    expect([status, body.error.message]).toEqual([413, expect.stringContaining(`${2 * MEGABYTE} bytes`)]);
  });
});

test("twelve searches of a year's slots are refused", async () => {
  expect(limitOf(await askAsGuest(aliases(12, salon.search(365, "slots { startsAt available }"))))).toBe("work");
});

test("a crowd of the longest searches is answered in turn, or told to wait", async () => {
  const replies = await atOnce(80, () => askAsGuest(salon.search(731, "timezone")));
  const outcomes = new Set(replies.map(({ errors }) => errors?.[0].extensions.code ?? "answered"));
  outcomes.delete("RATE_LIMITED");
  expect([...outcomes]).toEqual(["answered"]);
});

test("a joined list under many aliases in each of 20,000 items is refused", async () => {
  const { errors } = await askAsGuest(
    salon.search(731, `slots { resource { ${aliases(30, "calendarFeeds { id }")} } }`),
  );
  expect([errors.length, limitOf({ errors })]).toEqual([1, "work"]);
});

test("text that would take minutes to normalise is refused", async () => {
  const query =
    'query ($zone: String) { appointmentAvailability(input: { serviceId: "", from: "2031-01-01", to: "2031-01-01", timezone: $zone }) { timezone } }';
  const { errors } = await server.graphql(query, { zone: `a${"\u0301\u0316".repeat(400_000)}` });
  expect(errors[0].message).toBe("input.timezone: must be at most 64 characters");
});

test("a year's search of a hotel with 300 room types and 300 rate plans is refused", async () => {
  await growHotel(server.env.DATABASE_URL, demo.otherTenant.tenantId, 300, 300);
  const search = `hotels { nodes { availability(input: { checkIn: "2031-01-01", checkOut: "2032-01-01" }) { available } } }`;
  expect(limitOf(await server.graphql(`{ ${search} }`, {}, { tenant: demo.otherTenant.tenantId }))).toBe("work");
});
