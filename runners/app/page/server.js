// Asking the server, and saying what went wrong.
"use strict";

const TOKEN = new URLSearchParams(location.search).get("token");
const GONE = "planfront is not answering. If its window was closed, start it again and open the new address.";

const address = (path, query = {}) => `${path}?${new URLSearchParams({ ...query, token: TOKEN })}`;
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const option = (value, text = value) => make("option", { value }, text);

async function ask(path, method = "GET", body = undefined, query = {}) {
  const sent = body instanceof Blob || body === undefined ? body : JSON.stringify(body);
  const response = await fetch(address(path, query), { method, body: sent }).catch(() => null);
  if (!response || response.status === 403) throw new Error(GONE);
  const answer = await response.json().catch(() => ({ error: "planfront failed; its window says why." }));
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

function showText(element, text) {
  element.hidden = !text;
  if (element.textContent !== (text ?? "")) element.textContent = text ?? "";
}

const warn = (text) => showText(byId("trouble"), text);
const announce = (text) => (byId("said").textContent = text);

// A handler whose failure is shown.
const action = (act) => async (event) => {
  event.preventDefault();
  warn("");
  try {
    await act(event);
  } catch (error) {
    warn(error.message);
  }
};

// Only if what it shows has changed, and with the focus kept, since the state is fetched again and again.
function redraw(element, shown, children) {
  const key = JSON.stringify(shown);
  if (element.drawnFrom === key) return false;
  element.drawnFrom = key;
  const controls = () => [...element.querySelectorAll("a, button")];
  const focused = controls().indexOf(document.activeElement);
  element.replaceChildren(...children());
  controls()[Math.min(focused, controls().length - 1)]?.focus({ preventScroll: true });
  return true;
}
