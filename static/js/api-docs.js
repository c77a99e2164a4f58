// Swagger UI's dark colours hang on a class, so follow the device as the other pages do.
const dark = matchMedia("(prefers-color-scheme: dark)");
const follow = () => document.documentElement.classList.toggle("dark-mode", dark.matches);
dark.addEventListener("change", follow);
follow();
// The library's template names no language.
document.documentElement.lang = "en";
