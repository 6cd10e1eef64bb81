import { defineEmail, emailVariable } from "#kernel";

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
      body: "{{ sender }} invites you to join them. Sign in with this address to accept or decline.",
      labels: { role: "Role", link: "Answer the invitation" },
      note: "If you do not know this business, ignore this message.",
    },
    id: {
      subject: "Undangan dari {{ sender }}",
      body: "{{ sender }} mengundang Anda untuk bergabung. Masuk dengan alamat ini untuk menerima atau menolak.",
      labels: { role: "Peran", link: "Jawab undangan" },
      note: "Jika Anda tidak mengenal bisnis ini, abaikan pesan ini.",
    },
    pt: {
      subject: "Convite de {{ sender }}",
      body: "Você recebeu um convite de {{ sender }}. Entre com este endereço para aceitar ou recusar.",
      labels: { role: "Função", link: "Responder ao convite" },
      note: "Se você não conhece esta empresa, ignore esta mensagem.",
    },
  },
});
