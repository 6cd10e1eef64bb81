import { randomUUID } from "node:crypto";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { execute, parse } from "graphql";
import sharp from "sharp";
import { Context, DAY, MINUTE } from "#kernel";
import { buildSubgraph } from "#kernel/internal";
import { countStatements, openSocket, together, useApp } from "#test";
import { Pipeline } from "../../../kernel/database/wire/pipeline";
import { Person, phonePhoto } from "../../../test/support/community";
import { SUBGRAPHS } from "../../../test/support/modules";
import { S3StandIn } from "../../../test/support/s3-stand-in";
import { postTally } from "../migrations/0850-post-tally";

const app = useApp();
let tenant;
let ana;
let budi;
let cici;
let photo;

beforeAll(async () => {
  [tenant, photo] = await Promise.all([app.newTenant(), phonePhoto()]);
});
beforeEach(async () => {
  [ana, budi, cici] = await Promise.all(["Ana", "Budi", "Cici"].map((name) => Person.create(app, name)));
});

const act = (who, mutation, id, selection = "{ id }") =>
  who.data(`mutation ($id: ID!) { done: ${mutation} ${selection} }`, { id }).then(({ done }) => done);
const attempt = (who, mutation, id) => who.errorCode(`mutation ($id: ID!) { ${mutation} }`, { id });
const contents = (posts) => posts.map(({ content }) => content);
const comment = (who, post, content) => who.ok("POST", `/posts/${post.id}/comments`, { content });
const pathOf = (url) => new URL(url).pathname;
const storedFiles = () => {
  const folder = join(app.dataDir, "blobs");
  return existsSync(folder)
    ? readdirSync(folder, { recursive: true })
        .filter((name) => name.includes("/"))
        .sort()
    : [];
};

/** Asks a subgraph directly, as another gateway could. */
async function askEntity(who, subgraph, typeName, id, selection) {
  const background = Context.background(app.foyer.services);
  const contextValue = background.as(
    await background.ports.authenticator.authenticate(background, { token: who.token, tenantId: null }),
  );
  const document = parse(
    `{ _entities(representations: [{ __typename: "${typeName}", id: "${id}" }]) { ... on ${typeName} { ${selection} } } }`,
  );
  const { data, errors } = await execute({
    schema: buildSubgraph(SUBGRAPHS.find(({ name }) => name === subgraph)).schema,
    document,
    contextValue,
  });
  expect(errors).toBeUndefined();
  return data._entities[0];
}

describe("profiles and follows", () => {
  test("a profile changes field by field, and three of its fields are its owner's alone", async () => {
    const open = { bio: "Hello", location: "Bandung", gender: "Perempuan", interests: ["Music", "Tea"] };
    const personal = { phone: "0812 345", date_of_birth: "1990-01-15" };
    await ana.ok("PUT", "/users/me", { ...open, ...personal, bio: "Old" });
    const own = await ana.ok("PUT", "/users/me", { bio: " Hello " });
    expect(own).toMatchObject({ ...open, ...personal, email: ana.email });
    expect([await ana.ok("GET", "/users/me"), await ana.ok("GET", `/users/${ana.id.toUpperCase()}`)]).toEqual([
      own,
      own,
    ]);
    expect(await budi.ok("GET", `/users/${ana.id}`)).toEqual({ ...own, email: null, phone: null, date_of_birth: null });
    expect([
      await askEntity(budi, "identity", "User", ana.id, "email"),
      await askEntity(tenant, "social", "User", ana.id, "profile { phone dateOfBirth }"),
    ]).toEqual([{ email: null }, { profile: { phone: null, dateOfBirth: null } }]);

    for (const date_of_birth of ["1990-02-30", "2031-01-01"])
      expect((await ana.rest("PUT", "/users/me", { date_of_birth })).body.error.details.fields).toMatchObject([
        { field: "date_of_birth" },
      ]);
    expect(await ana.ok("PUT", "/users/me", { date_of_birth: "", phone: null, interests: [] })).toMatchObject({
      date_of_birth: null,
      phone: null,
      interests: [],
      bio: "Hello",
    });
  });

  test("it takes a token with the community's scope", async () => {
    const status = async (scopes, method, path) =>
      (await app.rest(method, `/api/v1${path}`, scopes ? await app.newAccessToken(tenant, scopes) : {})).status;
    const follow = `/users/${ana.id}/follow`;
    expect([
      await status(null, "GET", "/feed"),
      await status(["orders.read"], "GET", "/feed"),
      await status(["social.read"], "GET", "/users/me"),
      await status(["social.read"], "POST", follow),
      await status(["social.write"], "POST", follow),
    ]).toEqual([401, 403, 200, 403, 200]);
  });

  test("follows are idempotent, counts equal lists, and nobody follows themselves", async () => {
    expect(await together(5, () => budi.follow(ana))).toEqual(Array(5).fill({ following: true }));
    await cici.follow(ana);
    expect(await budi.ok("GET", `/users/${ana.id}`)).toMatchObject({
      is_following: true,
      stats: { followers_count: 2, following_count: 0 },
    });
    expect(await cici.ok("GET", `/users/${ana.id}/followers?limit=1&page=2`)).toMatchObject({
      data: [{ id: budi.id, email: null }],
      total: 2,
      page: 2,
      limit: 1,
    });
    expect(await cici.ok("GET", `/users/${budi.id}/following`)).toMatchObject({
      data: [{ id: ana.id, is_following: true }],
      total: 1,
      page: 1,
      limit: 20,
    });
    expect(await together(2, () => budi.ok("DELETE", `/users/${ana.id}/follow`))).toEqual(
      Array(2).fill({ following: false }),
    );
    expect((await ana.ok("GET", "/users/me")).stats.followers_count).toBe(1);
    expect(
      await Promise.all(
        [ana.id.toUpperCase(), randomUUID(), "nobody"].map((id) => ana.refusal("POST", `/users/${id}/follow`)),
      ),
    ).toEqual([
      [400, "VALIDATION_ERROR"],
      [404, "NOT_FOUND"],
      [404, "NOT_FOUND"],
    ]);
  });
});

describe("posts", () => {
  test("the feed is one's own and the followed, newest first, or everyone's for a newcomer; its subscription agrees", async () => {
    const socket = openSocket(app, ana.token);
    const live = await socket.subscribe(
      "social.activity",
      "subscription { feedPostAdded { content author { name } } }",
    );
    for (const [who, words] of [
      [ana, "one"],
      [budi, "two"],
      [cici, "three"],
    ])
      await who.say(words);
    expect(contents(await ana.feed()).slice(0, 3)).toEqual(["three", "two", "one"]);
    await ana.follow(budi);
    await cici.say("unheard");
    await budi.say("four");
    expect(contents(await ana.feed())).toEqual(["four", "two", "one"]);
    expect(await ana.ok("GET", "/feed?page=2&limit=2")).toMatchObject({ data: [{ content: "one" }], total: 3 });
    expect((await live.values(4)).map(({ content, author }) => `${author.name}: ${content}`)).toEqual([
      "Ana: one",
      "Budi: two",
      "Cici: three",
      "Budi: four",
    ]);
    await socket.close();
  });

  test("the feed's cursor pages merge its authors' posts with none lost or repeated", async () => {
    await Promise.all([ana.follow(budi), ana.follow(cici)]);
    for (const [index, who] of [ana, budi, budi, budi, budi, cici, ana].entries()) await who.say(String(index));
    const pages = [];
    for (let after = null; pages.length < 3; ) {
      const { feed } = await ana.data(
        "query ($after: String) { feed(first: 3, after: $after) { totalCount nodes { content } pageInfo { endCursor hasNextPage } } }",
        { after },
      );
      pages.push([contents(feed.nodes).join(""), feed.totalCount, feed.pageInfo.hasNextPage]);
      after = feed.pageInfo.endCursor;
    }
    expect(pages).toEqual([
      ["654", 7, true],
      ["321", 7, true],
      ["0", 7, false],
    ]);
  });

  test("a newcomer's total counts posts from before the tally, and follows deletions, blocks and merges", async () => {
    await app.sql("drop table social.post_tally; drop function social.tally_posts cascade");
    const old = await budi.say("old");
    await app.sql(postTally.sql);
    const [{ stored }] = await app.sql("select count(*)::integer as stored from social.posts");
    const beyondStored = async () => (await ana.ok("GET", "/feed")).total - stored;
    expect(await beyondStored()).toBe(0);
    await Promise.all([cici.say("one"), cici.say("two"), budi.say("three")]);
    await act(budi, "deletePost(id: $id)", old.id, "");
    expect(await beyondStored()).toBe(2);
    await app.runSchedule("merge-post-tally");
    expect([await beyondStored(), (await app.sql("select from social.post_tally")).length]).toEqual([2, 1]);
    await act(ana, "blockUser(userId: $id)", cici.id);
    expect(await beyondStored()).toBe(0);
  });

  test("one query joins authors, events, hosts and the viewer's tickets in a fixed number of statements", async () => {
    for (const author of await Person.several(app, 8)) {
      const event = await author.host({ is_free: true });
      await Promise.all([
        ana.follow(author),
        ana.buy(event, 2),
        author.post({ content: "Come", event_id: event.id }, [photo]),
      ]);
    }
    await app.settle();
    const query = `query ($first: Int) { feed(first: $first) { nodes { photos { url } likeCount author { id name followerCount } comments(first: 2) { nodes { id } }
      taggedEvent { name host { id name followedByViewer } generalAdmission { attendeeCount ticketTypes { available } } viewerTickets { quantity qrCode } } } } }`;
    const { nodes } = (await ana.data(query, { first: 8 })).feed;
    expect(
      nodes.map(({ author, taggedEvent }) => [
        taggedEvent.host.id === author.id,
        taggedEvent.viewerTickets[0].quantity,
      ]),
    ).toEqual(Array(8).fill([true, 2]));
    const count = (first) => countStatements(app, () => ana.data(query, { first }));
    expect(await count(8)).toBe(await count(2));
  });

  test("a private event leaks through no tag, join or entity", async () => {
    const event = await ana.host({ privacy: "private" });
    const post = await ana.say("Hush", { event_id: event.id });
    expect(post.tagged_event).toEqual({ id: event.id, title: event.title });
    for (const outsider of [budi, new Person(app, tenant)]) {
      expect(
        await outsider.data(
          "query ($id: ID!) { post(id: $id) { taggedEvent { id } author { hostedEvents { nodes { id } } } } }",
          post,
        ),
      ).toEqual({ post: { taggedEvent: null, author: { hostedEvents: { nodes: [] } } } });
      expect([
        await askEntity(outsider, "events", "Event", event.id, "id"),
        await askEntity(outsider, "social", "Event", event.id, "posts { totalCount }"),
      ]).toEqual([null, { posts: null }]);
    }
    expect(JSON.stringify(await budi.feed())).not.toContain(event.id);
    expect((await budi.post({ content: "Me too", event_id: event.id })).status).toBe(404);
    expect(
      (await ana.data("query ($id: ID!) { event(id: $id) { posts { totalCount } } }", event)).event.posts.totalCount,
    ).toBe(1);
    await ana.ok("DELETE", `/events/${event.id}`);
    expect((await ana.feed())[0]).toMatchObject({ id: post.id, tagged_event: null });
  });

  test("posts and comments take 1 to 500 characters, an emoji being one", async () => {
    const post = await ana.ok("POST", "/posts", { content: "🎉".repeat(500), event_id: null });
    for (const content of ["🎉".repeat(501), " ", undefined]) {
      for (const path of ["/posts", `/posts/${post.id}/comments`])
        expect(await ana.rest("POST", path, { content })).toMatchObject({
          status: 400,
          body: { error: { details: { fields: [{ field: "content" }] } } },
        });
    }
  });

  test("likes are idempotent, and comments are listed oldest first and pushed", async () => {
    const [post, other] = [await ana.say("Tea?"), await ana.say("Coffee?")];
    const like = (who, method) => who.ok(method, `/posts/${post.id}/like`);
    await together(6, (index) => like(index % 2 ? budi : cici, "POST"));
    expect([await like(budi, "POST"), await like(cici, "DELETE"), await like(cici, "DELETE")]).toEqual([
      { liked: true, likes_count: 2 },
      { liked: false, likes_count: 1 },
      { liked: false, likes_count: 1 },
    ]);

    const socket = openSocket(app, ana.token);
    const live = await socket.subscribe(
      "social.activity",
      "subscription ($id: ID!) { commentAdded(postId: $id) { content } }",
      post,
    );
    const [yes] = [
      await comment(budi, post, "Yes"),
      await comment(budi, other, "No"),
      await comment(cici, post, "Please"),
    ];
    expect(contents(await live.values(2))).toEqual(["Yes", "Please"]);
    await socket.close();
    expect(await act(ana, "likeComment(id: $id)", yes.id, "{ likedBy { nodes { name } } }")).toEqual({
      likedBy: { nodes: [{ name: "Ana" }] },
    });
    expect(await ana.ok("GET", `/posts/${post.id}/comments`)).toMatchObject({
      total: 2,
      data: [
        { ...yes, likes_count: 1, is_liked: true },
        { content: "Please", is_liked: false },
      ],
    });
    expect(await act(ana, "unlikeComment(id: $id)", yes.id, "{ likeCount }")).toEqual({ likeCount: 0 });
    expect((await budi.feed())[1]).toMatchObject({ is_liked: true, stats: { likes_count: 1, comments_count: 2 } });
    expect([
      await budi.refusal("POST", "/posts/x/like"),
      await budi.refusal("GET", `/posts/${randomUUID()}/comments`),
    ]).toEqual(Array(2).fill([404, "NOT_FOUND"]));
  });
});

describe("moderation", () => {
  test("authors edit and delete, and a post's author may delete its comments", async () => {
    const post = await ana.say("Frist");
    const reply = await comment(budi, post, "Typo");
    const [editPost, editComment] = [
      'updatePost(id: $id, input: { content: "First" })',
      'updateComment(id: $id, content: "Fixed")',
    ];
    expect([
      await attempt(budi, `${editPost} { id }`, post.id),
      await attempt(budi, "deletePost(id: $id)", post.id),
      await attempt(ana, `${editComment} { id }`, reply.id),
      await attempt(cici, "deleteComment(id: $id)", reply.id),
    ]).toEqual(Array(4).fill("FORBIDDEN"));
    expect([
      await act(ana, editPost, post.id, "{ content editedAt }"),
      await act(budi, editComment, reply.id, "{ content }"),
    ]).toEqual([{ content: "First", editedAt: app.clock.in(0) }, { content: "Fixed" }]);
    await act(ana, "deleteComment(id: $id)", reply.id, "");
    expect((await ana.ok("GET", `/posts/${post.id}/comments`)).total).toBe(0);
    await act(ana, "deletePost(id: $id)", post.id, "");
    expect(contents(await ana.feed())).not.toContain("First");
  });

  test("a block ends follows and hides each side from the other, until it is lifted", async () => {
    const [post, common] = [await ana.say("Mine"), await cici.say("Ours")];
    await Promise.all([ana.follow(budi), budi.follow(ana), comment(budi, common, "Rude")]);
    await act(ana, "blockUser(userId: $id)", budi.id);
    expect((await ana.ok("GET", "/users/me")).stats).toMatchObject({ followers_count: 0, following_count: 0 });
    expect((await ana.data("{ blockedUsers { nodes { name } } }")).blockedUsers.nodes).toEqual([{ name: "Budi" }]);
    const refusals = [
      await budi.refusal("GET", `/users/${ana.id}`),
      await budi.refusal("POST", `/users/${ana.id}/follow`),
      await budi.refusal("POST", `/posts/${post.id}/like`),
      await budi.refusal("POST", `/posts/${post.id}/comments`, { content: "Hey" }),
    ];
    expect(refusals).toEqual(Array(4).fill([404, "NOT_FOUND"]));
    expect(contents(await budi.feed())).not.toContain("Mine");
    const comments = async (who) => [
      (await who.feed())[0].stats.comments_count,
      (await who.ok("GET", `/posts/${common.id}/comments`)).total,
    ];
    expect([await comments(ana), await comments(cici)]).toEqual([
      [0, 0],
      [1, 1],
    ]);
    await act(ana, "unblockUser(userId: $id)", budi.id);
    expect(contents(await budi.feed())).toContain("Mine");
  });

  test("a block does not shield what was written from those who may delete it", async () => {
    const admin = new Person(app, await app.newUser(undefined, { platformAdmin: true }));
    const [post, spam] = [await ana.say("Mine"), await budi.say("Spam")];
    const insult = await comment(budi, post, "Rude");
    await act(ana, "blockUser(userId: $id)", budi.id);
    await act(budi, "blockUser(userId: $id)", admin.id);
    expect(await attempt(ana, "deletePost(id: $id)", spam.id)).toBe("NOT_FOUND");
    expect([
      await attempt(ana, "deleteComment(id: $id)", insult.id),
      await attempt(admin, "deletePost(id: $id)", spam.id),
    ]).toEqual([undefined, undefined]);
    expect([
      (await cici.ok("GET", `/posts/${post.id}/comments`)).total,
      await cici.data("query ($id: ID!) { post(id: $id) { id } }", spam),
    ]).toEqual([0, { post: null }]);
  });

  test("a platform admin sees what was reported, and upholding removes it", async () => {
    const admin = new Person(app, await app.newUser(undefined, { platformAdmin: true }));
    const post = await ana.say("Spam");
    const report = (who, subject, id) =>
      act(who, `reportContent(input: { subject: ${subject}, subjectId: $id, reason: "Spam" })`, id, "");
    for (const who of [budi, budi, cici]) await report(who, "POST", post.id);
    await report(budi, "USER", ana.id);
    await act(ana, 'updatePost(id: $id, input: { content: "Innocent" })', post.id);
    const OPEN = "{ contentReports { nodes { id subject excerpt author { name } } } }";
    const open = async (subject) =>
      (await admin.data(OPEN)).contentReports.nodes.filter((node) => node.subject === subject);
    const reports = await open("POST");
    expect([reports, await app.errorCode(OPEN, {}, tenant)]).toMatchObject([
      Array(2).fill({ excerpt: "Spam", author: { name: "Ana" } }),
      "FORBIDDEN",
    ]);
    await act(admin, "resolveContentReport(id: $id, uphold: true)", reports[0].id);
    await act(admin, "resolveContentReport(id: $id, uphold: false)", (await open("USER"))[0].id);
    expect([
      await open("POST"),
      await open("USER"),
      await ana.data("query ($id: ID!) { post(id: $id) { id } }", post),
    ]).toEqual([[], [], { post: null }]);
  });

  test("deleting an account reaches every subgraph, refunds its guests and keeps the orders", async () => {
    const filesBefore = storedFiles();
    const [sold, unsold, theirs, post] = [
      await ana.host(),
      await ana.host(),
      await budi.host(),
      await budi.say("Party"),
    ];
    const [guestTicket, ownTicket] = [await budi.buy(sold), await ana.buy(theirs)];
    await ana.post({ content: "Bye" }, [photo]);
    await Promise.all([
      ana.follow(budi),
      budi.follow(ana),
      comment(ana, post, "Hi"),
      ana.ok("POST", `/posts/${post.id}/like`),
      ana.ok("PUT", "/users/me", { phone: "0812" }),
      act(ana, "blockUser(userId: $id)", cici.id),
    ]);
    expect(await app.errorCode("mutation { deleteMyAccount }", {}, tenant)).toBe("FORBIDDEN");
    expect(await app.errorCode("mutation { deleteMyAccount }", {}, await app.newUser(tenant.email))).toBe("LAST_OWNER");

    await ana.data("mutation { deleteMyAccount }");
    await app.settle();
    expect([
      await ana.refusal("GET", "/users/me"),
      await budi.refusal("GET", `/users/${ana.id}`),
      await budi.refusal("GET", `/events/${unsold.id}`),
    ]).toMatchObject([
      [401, "UNAUTHORIZED"],
      [404, "NOT_FOUND"],
      [404, "NOT_FOUND"],
    ]);
    expect(await budi.ok("GET", `/events/${sold.id}`)).toMatchObject({ state: "CANCELLED", host: null });
    expect([
      (await budi.readOrder(guestTicket)).status,
      (await new Person(app, tenant).readOrder(ownTicket)).status,
      storedFiles(),
    ]).toEqual(["REFUNDED", "PAID", filesBefore]);
    const tables = await app.sql(
      "select schemaname || '.' || tablename as name from pg_tables where schemaname in ('identity', 'social', 'events')",
    );
    for (const { name } of tables)
      expect([name, await app.sql(`select from ${name} as own where own::text like $1`, [`%${ana.id}%`])]).toEqual([
        name,
        [],
      ]);
  });
});

describe("photos", () => {
  const requestUpload = async (who) =>
    (await who.data("mutation { requestPhotoUploads(count: 1) { photoId url } }")).requestPhotoUploads[0];
  const put = ({ url }, raw) => app.rest("PUT", pathOf(url), { raw, headers: { "content-type": "image/jpeg" } });
  const CREATE =
    'mutation ($ids: [ID!]) { createPost(input: { content: "Look", photoIds: $ids }) { id photos { url width height } } }';

  test("they are judged by content, turned upright, stripped of metadata and kept in order", async () => {
    expect((await sharp(photo).metadata()).exif).toBeDefined();
    const others = await Promise.all(
      ["png", "webp", "gif"].map((format) => sharp(photo).keepMetadata().toFormat(format).toBuffer()),
    );
    const key = randomUUID();
    const { status, body: post } = await ana.post(
      { content: "Four", location: "Jakarta", event_id: "" },
      [photo, ...others],
      { key },
    );
    expect([status, post.location, post.tagged_event]).toEqual([201, "Jakarta", null]);
    const served = await Promise.all(
      post.photos.map((url, index) => app[index === 0 ? "rest" : "http"]("GET", pathOf(url))),
    );
    expect(served.map(({ headers }) => headers.get("content-type"))).toEqual([
      "image/jpeg",
      "image/png",
      "image/webp",
      "image/gif",
    ]);
    const read = await Promise.all(served.map(({ bytes }) => sharp(bytes).metadata()));
    expect([read[0].width, read[0].height, read.filter(({ exif, xmp }) => exif || xmp)]).toEqual([20, 40, []]);

    const files = storedFiles();
    expect(
      (await ana.post({ content: "Four", location: "Jakarta", event_id: "" }, [photo, ...others], { key })).body,
    ).toEqual(post);
    expect(storedFiles()).toEqual(files);
    expect((await ana.post({ content: "No file chosen" }, [Buffer.alloc(0)])).body.photos).toEqual([]);
  });

  test("overlapping repeats of a post with photos all get the one post", async () => {
    const [key, before] = [randomUUID(), storedFiles()];
    const replies = await together(8, () => ana.post({ content: "Once" }, [photo, photo], { key }));
    expect(replies.map(({ status, body }) => [status, body])).toEqual(Array(8).fill([201, replies[0].body]));
    expect([replies[0].body.photos.length, storedFiles().length - before.length]).toEqual([2, 2]);
  });

  test("a refused post names its reason and leaves nothing stored", async () => {
    const stored = async () => [
      storedFiles(),
      await app.sql("select id from social.photos union all select id from social.posts order by 1"),
    ];
    const before = await stored();
    const svg = Buffer.from('<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1"/>');
    for (const [fields, files, status, words] of [
      [{}, [photo, Buffer.from("not a picture")], 400, "photos.1: must be a JPEG"],
      [{}, [svg], 400, "photos.0: must be a JPEG"],
      [{}, [photo.subarray(0, 200)], 400, "damaged"],
      [
        {},
        [photo, Buffer.concat([photo], 10 * 1024 * 1024 + 1)],
        413,
        "photos.1: The file is over the limit of 10485760",
      ],
      [{}, Array(11).fill(photo), 400, "photos: must be at most 10"],
      [{ content: "x".repeat(501) }, [photo], 400, "content"],
      [{ event_id: randomUUID() }, [photo], 404, "Event"],
      [{ photos: "a.jpg" }, [], 400, "photos: must be files"],
    ])
      expect(await ana.post({ content: "Look", ...fields }, files)).toMatchObject({
        status,
        body: { error: { message: expect.stringContaining(words) } },
      });
    expect(await stored()).toEqual(before);
    expect((await ana.post({ content: "Just fits" }, [Buffer.concat([photo], 10 * 1024 * 1024)])).status).toBe(201);
  });

  test("a GraphQL client sends small files in one mutation, which keeps all of them or none", async () => {
    const UPLOAD =
      "mutation ($photos: [FileContent!]!, $key: String) { uploadPhotos(photos: $photos, idempotencyKey: $key) { id width } }";
    const [good, bad] = [photo, Buffer.from("not a picture")].map((bytes) => bytes.toString("base64"));
    const before = storedFiles();
    for (const [photos, words] of [
      [[good, bad], "photos.1: must be a JPEG"],
      [[], "photos: must be at least 1"],
      [["data:image/jpeg;base64,AAAA"], "base64"],
      [[`staged:${randomUUID()}:10`], "send it again"],
    ])
      expect((await app.graphql(UPLOAD, { photos }, ana)).errors[0].message).toContain(words);
    expect(storedFiles()).toEqual(before);

    const given = { photos: [good, good], key: randomUUID() };
    const { uploadPhotos } = await ana.data(UPLOAD, given);
    expect((await ana.data(UPLOAD, given)).uploadPhotos).toEqual(uploadPhotos);
    const { createPost } = await ana.data(CREATE, { ids: uploadPhotos.map(({ id }) => id) });
    expect([createPost.photos.length, storedFiles().length - before.length]).toEqual([2, 2]);
  });

  test("a photo keeps its file when the answer to its commit is lost", async () => {
    const upload = await requestUpload(ana);
    const { send } = Pipeline.prototype;
    let ownPipeline;
    const losing = jest.spyOn(Pipeline.prototype, "send").mockImplementation(async function () {
      const isToldOf = (words) => this.waiting.some(({ source }) => source.text.includes(words));
      if (isToldOf("insert into social.photos")) ownPipeline = this;
      const isItsCommit = this === ownPipeline && isToldOf("commit");
      await send.call(this);
      if (!isItsCommit) return;
      losing.mockRestore();
      throw new Error("Connection terminated unexpectedly");
    });
    const sent = { raw: photo, headers: { "content-type": "image/jpeg" } };
    const first = await app.http("PUT", pathOf(upload.url), sent).finally(() => losing.mockRestore());
    expect([first.status, (await put(upload, photo)).status < 300]).toEqual([503, true]);
    const { createPost } = await ana.data(CREATE, { ids: [upload.photoId] });
    expect((await app.http("GET", pathOf(createPost.photos[0].url))).status).toBe(200);
  });

  test("a GraphQL client uploads on a short-lived grant, and a photo serves its owner's one post", async () => {
    const before = storedFiles();
    const [upload, spare, late] = [await requestUpload(ana), await requestUpload(ana), await requestUpload(ana)];
    const ids = [upload.photoId];
    expect([
      (await put(upload, "text")).status,
      (await put({ url: `${upload.url}x` }, photo)).status,
      await ana.errorCode(CREATE, { ids }),
    ]).toEqual([400, 403, "BAD_USER_INPUT"]);
    expect([(await put(upload, photo)).body.id, (await put(spare, photo)).status]).toEqual([upload.photoId, 200]);
    expect([await budi.errorCode(CREATE, { ids }), await ana.errorCode(CREATE, { ids: [...ids, ...ids] })]).toEqual(
      Array(2).fill("BAD_USER_INPUT"),
    );
    const { createPost: post } = await ana.data(CREATE, { ids });
    expect([post.photos, await ana.errorCode(CREATE, { ids })]).toMatchObject([
      [{ width: 20, height: 40 }],
      "BAD_USER_INPUT",
    ]);
    app.clock.advance(10 * MINUTE);
    expect((await put(late, photo)).status).toBe(410);

    app.clock.advance(DAY);
    await app.runSchedule("sweep-unused-photos");
    await app.settle();
    expect([storedFiles().length - before.length, (await app.rest("GET", pathOf(post.photos[0].url))).status]).toEqual([
      1, 200,
    ]);
    await act(ana, "deletePost(id: $id)", post.id, "");
    await app.settle();
    expect([storedFiles(), (await app.rest("GET", pathOf(post.photos[0].url))).status]).toEqual([before, 404]);
  });

  test("with a bucket set, files go there by signed requests, and its outage is a 503", async () => {
    const s3 = new S3StandIn();
    await app.restart(await s3.start());
    const before = storedFiles();
    try {
      const { body: post } = await ana.post({ content: "In the cloud" }, [photo]);
      expect((await ana.post({ content: "Bad" }, [photo, Buffer.from("text")])).status).toBe(400);
      expect([[...s3.objects.values()], storedFiles()]).toEqual([
        [(await app.rest("GET", pathOf(post.photos[0]))).bytes],
        before,
      ]);
      s3.refusing = true;
      expect((await ana.post({ content: "Down" }, [photo])).status).toBe(503);
      s3.refusing = false;
      await act(ana, "deletePost(id: $id)", post.id, "");
      await app.settle();
      expect(s3.objects.size).toBe(0);
    } finally {
      await s3.close();
    }
  });
});
