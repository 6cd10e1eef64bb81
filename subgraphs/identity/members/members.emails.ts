import { defineEmail, emailVariable, type Role } from "#kernel";

/** Liquid that names the role in the reader's language. */
function roleName(names: Record<Role, string>): string {
  const cases = Object.entries(names).map(([role, name]) => `{% when "${role}" %}${name}`);
  return `{% case role %}${cases.join("")}{% endcase %}`;
}

const ROLE = {
  en: roleName({
    owner: "an owner",
    admin: "an admin",
    manager: "a manager",
    staff: "staff",
    operator: "an operator",
    customer: "a customer",
  }),
  id: roleName({
    owner: "pemilik",
    admin: "admin",
    manager: "manajer",
    staff: "staf",
    operator: "operator",
    customer: "pelanggan",
  }),
  pt: roleName({
    owner: "proprietário",
    admin: "administrador",
    manager: "gerente",
    staff: "funcionário",
    operator: "operador",
    customer: "cliente",
  }),
};

/** Fixed, because it reaches people who have no dealings with the tenant, and is how they learn of the membership. */
export const invitationEmail = defineEmail({
  name: "member_invitation",
  description: "Tells a person that the tenant has given them a role, which they can accept or leave.",
  tenantMay: [],
  variables: {
    role: emailVariable.text("The role, as the API names it.", "manager"),
    link: emailVariable.link("Where to sign in and answer."),
  },
  wording: {
    en: {
      subject: "Invitation from {{ sender }}",
      body: `{{ sender }} invites you to join them as ${ROLE.en}. Sign in with this address to accept or decline.`,
      labels: { link: "Answer the invitation" },
      note: "If you do not know this business, ignore this message.",
    },
    id: {
      subject: "Undangan dari {{ sender }}",
      body: `{{ sender }} mengundang Anda untuk bergabung sebagai ${ROLE.id}. Masuk dengan alamat ini untuk menerima atau menolak.`,
      labels: { link: "Jawab undangan" },
      note: "Jika Anda tidak mengenal bisnis ini, abaikan pesan ini.",
    },
    pt: {
      subject: "Convite de {{ sender }}",
      body: `Você recebeu um convite de {{ sender }} para participar como ${ROLE.pt}. Entre com este endereço para aceitar ou recusar.`,
      labels: { link: "Responder ao convite" },
      note: "Se você não conhece esta empresa, ignore esta mensagem.",
    },
  },
});
