// Offers the browser's time zone to a new user.
const select = document.querySelector("select[data-browser-zone]");
const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
const offered = [...select.options].some((option) => option.value === zone);
if (offered && !select.querySelector("[selected]")) select.value = zone;
