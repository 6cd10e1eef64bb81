import { blobsOf, Context } from "#kernel";
import { useApp } from "#test";
import { S3StandIn } from "../../test/support/s3-stand-in";

const s3 = new S3StandIn();
const app = useApp(async () => ({ env: await s3.start() }));
afterAll(() => s3.close());

function storeWith(rights, changes = {}) {
  const { services } = app.foyer;
  s3.rights = new Set(rights);
  const settings = { ...services.settings, bucket: { ...services.settings.bucket, ...changes } };
  return blobsOf(Context.background({ ...services, settings }));
}
const UNAVAILABLE = { code: "STORAGE_UNAVAILABLE" };
const NO_LISTING = ["PUT", "GET", "DELETE"];

test.each([[NO_LISTING], [[...NO_LISTING, "list"]]])(
  "with the rights %j, a missing file is missing",
  async (rights) => {
    const store = storeWith(rights);
    await store.put("here", Buffer.from("bytes"));
    expect([await store.get("gone"), await store.open("gone"), String(await store.get("here"))]).toEqual([
      null,
      null,
      "bytes",
    ]);
    expect([...s3.objects.keys()]).toEqual(["/pictures/here"]);
  },
);

test.each([[["PUT", "DELETE"]], [[]]])(
  "with the rights %j, a file that is there is not called missing",
  async (rights) => {
    await storeWith(NO_LISTING).put("here", Buffer.from("bytes"));
    await expect(storeWith(rights).get("here")).rejects.toMatchObject(UNAVAILABLE);
    expect([...s3.objects.keys()]).toEqual(["/pictures/here"]);
  },
);

test("a wrong secret or bucket is a failure, and the log names it", async () => {
  await expect(storeWith(NO_LISTING, { secretAccessKey: "wrong" }).get("gone")).rejects.toMatchObject(UNAVAILABLE);
  expect(app.errorLog()).toContain("403 SignatureDoesNotMatch");
  const url = `${app.foyer.services.settings.bucket.url}-misspelt`;
  await expect(storeWith(NO_LISTING, { url }).get("gone")).rejects.toMatchObject(UNAVAILABLE);
  expect(app.errorLog()).toContain("404 NoSuchBucket");
});
