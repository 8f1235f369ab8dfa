"""Sphinx's settings for the manual. `make manual` builds it, and the service serves it at /manual."""

from fragilis.version import __version__

project = "Fragilis"
release = __version__
extensions = ["myst_parser", "fragilis_cli.manual"]
exclude_patterns = ["_theme"]
nitpicky = True
highlight_language = "text"
smartquotes = False

# Pages use only what a git host also renders. Lists of fields are for the generated reference.
myst_enable_extensions = ["dollarmath", "deflist", "attrs_block"]
myst_fence_as_directive = ["math"]
myst_dmath_allow_space = False
myst_dmath_allow_digits = False
myst_heading_anchors = 4

html_theme = "furo"
html_title = f"Fragilis {release}"
html_math_renderer = "mathml"
html_favicon = "_theme/static/icon.svg"
html_static_path = ["_theme/static"]
templates_path = ["_theme/templates"]
html_css_files = ["manual.css"]
html_js_files = ["manual.js"]
pygments_style = "a11y-high-contrast-light"
pygments_dark_style = "a11y-high-contrast-dark"
html_copy_source = False
html_use_index = False
html_show_copyright = False
html_theme_options = {
    "top_of_page_buttons": [],
    "light_css_variables": {f"color-brand-{part}": "#14507a" for part in ("primary", "content", "visited")},
    "dark_css_variables": {f"color-brand-{part}": "#8cc4ee" for part in ("primary", "content", "visited")},
}
