// Whose data this tab shows. It keeps to its person when another tab chooses someone else.

import { $, setOptions, setText } from "./dom.js";
import { TAB, ask, changed, state, watch } from "./link.js";

const typed = () => $("profile-name").value;
const create = () => ask("profile", { name: typed(), new: true });

$("profile").onchange = () => $("profile").value && ask("profile", { name: $("profile").value });
$("profile-new").onclick = create;
$("profile-name").onkeydown = ({ key }) => key === "Enter" && create();
$("profile-rename").onclick = () => ask("rename", { name: typed() });
$("other-back").onclick = () => ask("profile", { name: state.person });
$("other-follow").onclick = () => be(state.profile.name);

function be(person) {
  if (person) sessionStorage.setItem("person", person);
  else sessionStorage.removeItem("person");
  const astray = person !== state.profile.name;
  if (person !== state.person) $("profile-name").value = "";
  if (person !== state.person || astray !== state.astray) changed({ person, astray });
}

watch(["profile"], ({ profile }) => {
  const mine = sessionStorage.getItem("person");
  be(mine && profile.name && profile.chosen_by !== TAB ? mine : profile.name);
});

watch(["profile", "person", "notice"], ({ profile, person, astray, workbench }) => {
  setText($("person"), person ? `For ${person}` : workbench ? "No profile yet" : "");
  setOptions($("profile"), [...(profile.name ? [] : [["", "Choose…"]]), ...profile.names.map((name) => [name, name])]);
  $("profile").value = profile.name ?? "";
  $("profile-list").hidden = !profile.names.length;
  $("profile-rename").hidden = !profile.name;
  setText($("profile-now"), profile.name ? `✓ Using ${profile.name}.` : "Recordings and models are kept under this name.");
  document.querySelector("main").hidden = Boolean(astray);
  $("other").hidden = !astray;
  setText($("other-text"), `⚠ This tab is for ${person}, but another has turned the console to ${profile.name}.`);
  setText($("other-back"), `Go back to ${person}`);
  setText($("other-follow"), `Go on as ${profile.name}`);
  $("other-back").hidden = !profile.names.includes(person);
});

/** What the person last chose in a form. It is kept in their profile. */
export const remembered = (form) => (Object.hasOwn(state.profile.forms, form) ? state.profile.forms[form] : {});

export const remember = (form, values) => state.person && ask("remember", { form, values });
