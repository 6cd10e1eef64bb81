import { CITIES, eventIndex, KINDS, SEATED_WORDS, seatedEventsOf, UPCOMING } from "../seed/events";
import { refOf } from "../seed/hotel";
import { ACTIVITIES } from "../seed/shop";
import { FIRST_NAMES, idOf, pick, range, SMALL, type World, wordOf } from "../world";
import { firstPage, listedIds, PAGE, type Question, type Read, type Reads } from "./read";

/** Anywhere in the history. */
function someRow(count: number, variant: number): number {
  return Math.floor(count * ((variant * 0.618) % 1));
}

/** Guest `n` and their reservation have the same number, as both were numbered from the oldest. */
function people(list: string, { rows }: World, words: string, found: readonly number[]): Question {
  return {
    path: `/api/v1/${list}?limit=${PAGE}&q=${encodeURIComponent(words)}`,
    digest: listedIds,
    expected: found.map((index) => rows - index),
  };
}

function bySurname(list: string): Read {
  return (world, variant) => {
    const guest = someRow(world.rows, variant);
    return people(list, world, wordOf(guest), [guest]);
  };
}

function byGivenName(list: string): Read {
  return (world, variant) => {
    const name = pick(FIRST_NAMES, variant);
    return people(
      list,
      world,
      name,
      firstPage((guest) => pick(FIRST_NAMES, guest) === name),
    );
  };
}

/** A page of a GraphQL list, without the total that its REST route adds. */
function namesMatching(list: string, word: string): Question {
  return {
    path: "/graphql",
    body: {
      query: `query Search($word: String) { list: ${list}(filter: { search: $word }) { nodes { id name } } }`,
      variables: { word },
    },
    digest: ({ data }: { data: { list: { nodes: { name: string }[] } } }) =>
      data.list.nodes.filter(({ name }) => name.includes(word)).length,
    expected: PAGE,
  };
}

function tours(word: string, total: number): Question {
  return {
    path: `/v1/catalog/items?q=${word}`,
    digest: ({ data, meta }: { data: { name: string }[]; meta: { pagination: { total: number } } }) => [
      meta.pagination.total,
      data.filter(({ name }) => name.toLowerCase().includes(word.toLowerCase())).length,
    ],
    expected: [total, Math.min(total, PAGE)],
  };
}

/** A rare term is in one row, and a common one in 3% to 5% of them. */
export const search: Reads = {
  guestsRare: bySurname("guests"),
  guestsCommon: byGivenName("guests"),
  reservationsRare: bySurname("reservations"),
  reservationsCommon: byGivenName("reservations"),
  reservationsByRef(world, variant) {
    const stay = someRow(world.rows, variant);
    return people("reservations", world, refOf(stay), [stay]);
  },
  seatedEventsRare(world, variant) {
    const event = someRow(seatedEventsOf(world), variant);
    return {
      path: `/v1/events?q=${wordOf(SEATED_WORDS + event)}`,
      digest: listedIds,
      expected: [idOf("seated", event)],
    };
  },
  seatedEventsCommon: (_world, variant) => ({
    path: `/v1/events?q=${pick(KINDS, variant)}`,
    digest: listedIds,
    expected: range(PAGE).map((step) => idOf("seated", (variant % KINDS.length) + step * KINDS.length)),
  }),
  communityEventsRare(_world, variant) {
    const event = eventIndex(variant % CITIES, someRow(UPCOMING, variant));
    return { path: `/api/v1/events?search=${wordOf(event)}`, digest: listedIds, expected: [idOf("event", event)] };
  },
  communityEventsCommon: (_world, variant) => namesMatching("communityEvents", pick(KINDS, variant)),
  tourBookingsRare(world, variant) {
    const trip = someRow(world.rows, variant);
    return {
      path: "/graphql",
      body: {
        query: "query Search($word: String) { tourBookings(filter: { search: $word }) { totalCount nodes { id } } }",
        variables: { word: wordOf(trip) },
      },
      digest: ({ data }: { data: { tourBookings: unknown } }) => data.tourBookings,
      expected: { totalCount: 1, nodes: [{ id: idOf("trip", trip) }] },
    };
  },
  toursRare: (world, variant) => tours(wordOf(someRow(world.rows, variant)), 1),
  toursCommon: (_world, variant) => namesMatching("tours", pick(ACTIVITIES, variant)),
};

/** Searches that must visit every match, of which there are ten times as many. */
export const everyMatch: Reads = {
  toursCommonWithTotal: ({ rows }, variant) =>
    tours(pick(ACTIVITIES, variant), Math.ceil((rows - (variant % ACTIVITIES.length)) / ACTIVITIES.length)),
  /** In about 0.1% of the rows: too few to meet soon in the list's order, and too many to sort at no cost. */
  guestsByPartOfSurname(_world, variant) {
    const part = wordOf(someRow(SMALL, variant)).slice(0, 4);
    return {
      path: `/api/v1/guests?limit=${PAGE}&q=${part}`,
      digest: ({ data }: { data: { email: string }[] }) => data.filter(({ email }) => email.includes(part)).length,
      expected: PAGE,
    };
  },
};
