import { DateTime } from "luxon";
import { DAY, HOUR, later, MINUTE, type Seeder, type Stage } from "#kernel";
import { graphql } from "../../../schema/operation";
import { COMMENTS, FOLLOWS, GATHERINGS, type Gathering, MEMBERS } from "./community-data";

const SetProfile = graphql(`mutation ($input: UpdateProfileInput!) { updateProfile(input: $input) { id } }`);
const Follow = graphql(`mutation ($id: ID!) { followUser(userId: $id) { id } }`);
const Host = graphql(
  `mutation ($input: CreateCommunityEventInput!) { createCommunityEvent(input: $input) { id generalAdmission { ticketTypes { id } } } }`,
);
const Buy = graphql(
  `mutation ($id: ID!) { purchaseAdmission(input: { ticketTypeId: $id, quantity: 2 }) { order { payments { id } } } }`,
);
const Pay = graphql(`mutation ($id: ID!) { decideSandboxPayment(id: $id, approve: true) { status } }`);
const CheckIn = graphql(
  `mutation ($eventId: ID!, $userId: ID!) { checkInAttendee(eventId: $eventId, userId: $userId) { admitted } }`,
);
const Upload = graphql(`mutation ($file: FileContent!) { uploadPhotos(photos: [$file]) { id } }`);
const Post = graphql(`mutation ($input: CreatePostInput!) { createPost(input: $input) { id } }`);
const React = graphql(
  `mutation ($id: ID!, $content: String!) { likePost(id: $id) { id } createComment(postId: $id, content: $content) { id } }`,
);

const SUNSET = `<svg xmlns="http://www.w3.org/2000/svg" width="640" height="400">
  <linearGradient id="sky" x2="0" y2="1"><stop stop-color="#41337a"/><stop offset="1" stop-color="#ff9b54"/></linearGradient>
  <rect width="640" height="400" fill="url(#sky)"/><circle cx="430" cy="290" r="60" fill="#ffe29a"/>
  <path d="M0 400V300h70v-60h60v90h60V200h70v120h90v-40h60v60h90V230h70v80h70v90z" fill="#1d1a31"/></svg>`;

interface Member {
  readonly id: string;
  readonly stage: Stage;
}

async function seedMembers(main: Stage): Promise<Member[]> {
  const members: Member[] = [];
  for (const { email, name, interests, ...profile } of MEMBERS) {
    const id = await main.at(later(main.now, -60 * DAY)).userWith(email, name);
    const stage = main.as({ credential: { kind: "session", id, expiresAt: null }, userId: id, email, scopes: ["*"] });
    await stage.run(SetProfile, { input: { ...profile, interests: [...interests] } });
    members.push({ id, stage });
  }
  for (const [follower, followed] of FOLLOWS)
    await members[follower]?.stage.run(Follow, { id: members[followed]?.id ?? "" });
  return members;
}

async function uploadSunset(stage: Stage): Promise<string> {
  const sharp: typeof import("sharp") = require("sharp");
  const file = (await sharp(Buffer.from(SUNSET)).jpeg().toBuffer()).toString("base64");
  return (await stage.run(Upload, { file })).uploadPhotos[0]?.id ?? "";
}

/** Returns the event's id. */
async function hostGathering(
  host: Stage,
  buyers: readonly Member[],
  gathering: Gathering,
  announced: Date,
): Promise<string> {
  const start = DateTime.fromJSDate(host.now, { zone: "Asia/Jakarta" })
    .plus({ days: gathering.daysAhead })
    .set({ hour: gathering.hour })
    .startOf("hour")
    .toJSDate();
  const times = { startsAt: start.toISOString(), endsAt: later(start, 3 * HOUR).toISOString() };
  // Named, because the installation's community tenant may be a real one.
  const forDemoTenant = host.as({ ...host.tx.actor, namedTenantId: host.tenantId, role: "operator" });
  const { createCommunityEvent: event } = await forDemoTenant
    .at(announced)
    .run(Host, { input: { ...gathering.details, ...times } });

  for (const { id, stage } of buyers) {
    const buyer = stage.at(later(announced, HOUR));
    const { purchaseAdmission } = await buyer.run(Buy, { id: event.generalAdmission?.ticketTypes[0]?.id ?? "" });
    if (gathering.details.ticketTypes) await buyer.run(Pay, { id: purchaseAdmission.order.payments[0]?.id ?? "" });
    if (start < host.now) await host.at(later(start, 10 * MINUTE)).run(CheckIn, { eventId: event.id, userId: id });
  }
  return event.id;
}

async function seedGathering(members: readonly Member[], gathering: Gathering, index: number): Promise<void> {
  const host = (members[gathering.host] as Member).stage;
  const buyers = gathering.buyers.map((buyer) => members[buyer] as Member);
  const announced = later(host.now, -(20 - 4 * index) * DAY);
  const eventId = await hostGathering(host, buyers, gathering, announced);
  if (!gathering.post) return;
  const photoIds = index === 1 ? [await uploadSunset(host)] : [];
  const { createPost } = await host.at(announced).run(Post, {
    input: { content: gathering.post, eventId, location: gathering.details.venue.address, photoIds },
  });
  for (const [place, { stage }] of buyers.entries())
    await stage
      .at(later(announced, 2 * HOUR))
      .run(React, { id: createPost.id, content: COMMENTS[place] ?? COMMENTS[0] });
}

/** The people in demo.json take no part, so they start with everyone's feed and no tickets. */
export const communityDemo: Seeder = {
  name: "community",
  async seed(main) {
    const members = await seedMembers(main);
    for (const [index, gathering] of GATHERINGS.entries()) await seedGathering(members, gathering, index);
  },
};
