// On a phone the tabs scroll sideways: bring the current one to the middle.
const tabs = document.querySelector(".sections .desk");
const current = tabs.querySelector("[aria-current]");
if (current) tabs.scrollLeft = current.offsetLeft - (tabs.clientWidth - current.offsetWidth) / 2;
