// A restart withdraws the facilitator's link, and Streamlit takes the gate's refusal for a CORS fault.
// Loading the page again shows the gate's own words, which ask for the new link.
window.linkWatch ??= setInterval(async () => {
  if (document.querySelector('[data-test-connection-state="CONNECTED"]')) return;
  const response = await fetch("/_stcore/host-config", { cache: "no-store" }).catch(() => null);
  if (response?.status !== 403) return;
  clearInterval(window.linkWatch);
  location.reload();
}, 400);
