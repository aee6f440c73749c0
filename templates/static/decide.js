// Sends a decision with the token in a header, which no other site can make a browser add.
const token = document.getElementById("token");
const outcome = document.getElementById("outcome");
if (token) token.value = sessionStorage.getItem("wemi-token") ?? "";

for (const form of document.querySelectorAll("form.decision")) {
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const body = new URLSearchParams(new FormData(form, event.submitter));
    let message = "Enter the write token first.";
    if (token.value) {
      event.submitter.disabled = true;
      outcome.textContent = "Saving…";
      const headers = { Authorization: `Bearer ${token.value}`, Accept: "text/plain" };
      try {
        const response = await fetch(form.action, { method: "POST", headers, body });
        if (response.ok) {
          sessionStorage.setItem("wemi-token", token.value);
          return location.reload();
        }
        message = response.status === 401 ? "That is not the write token." : await response.text();
      } catch {
        message = "The server could not be reached.";
      }
      event.submitter.disabled = false;
    }
    outcome.textContent = message;
    token.focus();
  });
}
