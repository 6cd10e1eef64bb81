import type { Services } from "#kernel";
import type { Graph } from "#kernel/internal";
import type { IdeExample } from "../../gateway";

const json = (value: object): string => JSON.stringify(value, null, 2);

/** The IDE's opening tabs: a purchase from first look to the door. */
export const IDE_EXAMPLES: readonly IdeExample[] = [
  {
    query: `# Run this, then carry a session's id and a free seat into the next tab.
query WhatsOn {
  events(first: 5) {
    nodes {
      name
      organizer { name }
      sessions(first: 2) {
        nodes {
          id
          startsAt
          availableSeats
          seats(first: 3, status: AVAILABLE) {
            nodes { sector row number price { decimal currency } }
          }
        }
      }
    }
  }
}
`,
  },
  {
    query: `mutation Hold($sessionId: ID!, $seats: [SeatPlaceInput!]!) {
  placeHold(sessionId: $sessionId, seats: $seats) { id expiresAt subtotal { decimal currency } }
}
`,
    variables: json({ sessionId: "", seats: [{ sector: "Stalls", row: "C", number: 5 }] }),
  },
  {
    query: `mutation Order($holdId: ID!, $key: String!) {
  placeOrder(input: { holdId: $holdId, buyer: { name: "Ana Lima", email: "ana@example.com" } }, idempotencyKey: $key) {
    accessToken
    order { id status total { decimal currency } }
  }
}
`,
    variables: json({ holdId: "", key: "new for each order" }),
  },
  {
    query: `# Put the order's accessToken in the Headers pane to see its tickets.
mutation Pay($orderId: ID!, $key: String!) {
  payOrder(input: { orderId: $orderId, method: CREDIT_CARD, cardToken: "tok_visa" }, idempotencyKey: $key) {
    payment { status }
    order { status tickets { qrCode seat { sector row number } } }
  }
}
`,
    variables: json({ orderId: "", key: "new for each attempt" }),
    headers: json({ Authorization: "Bearer ACCESS_TOKEN" }),
  },
  {
    query: `# Leave this running while seats are held and bought in another window.
subscription WatchSeats($sessionId: ID!) {
  seatChanged(sessionId: $sessionId) { sector row number status session { availableSeats } }
}
`,
    variables: json({ sessionId: "" }),
  },
  {
    query: `# In demo mode, ownerToken is in demo.json in the data folder.
query BackOffice {
  orders(first: 10) {
    totalCount
    nodes { status total { decimal currency } customer { name email } tickets { status } }
  }
}
`,
    headers: json({ Authorization: "Bearer OWNER_TOKEN" }),
  },
];

const AS_OWNER = json({ Authorization: "Bearer OWNER_TOKEN" });

/** For a Foyer that sells no seats. Each is shown if its domain is on. */
const OTHER_EXAMPLES: readonly IdeExample[] = [
  "query Appointments {\n  appointments(first: 10) {\n    nodes { startsAt status service { name } contact { name } }\n  }\n}\n",
  "query Hotels {\n  hotels(first: 10) {\n    nodes { id name today }\n  }\n}\n",
  "query TourBookings {\n  tourBookings(first: 10) {\n    nodes { reference status contact { name } }\n  }\n}\n",
  "query Orders {\n  orders(first: 10) {\n    nodes { status total { decimal currency } customer { name email } }\n  }\n}\n",
].map((query) => ({ query: `# Put an owner's token in the Headers pane.\n${query}`, headers: AS_OWNER }));

export function ideExamplesOf({ modules }: Services, graph: Graph): readonly IdeExample[] {
  const isOffered = ({ query }: IdeExample): boolean => modules.switchedOff.length === 0 || graph.offers(query);
  return IDE_EXAMPLES.every(isOffered) ? IDE_EXAMPLES : OTHER_EXAMPLES.filter(isOffered);
}
