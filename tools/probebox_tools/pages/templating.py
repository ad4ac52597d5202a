"""Templates to HTML. Every value is escaped, so a user's text stays text."""

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from probebox import __version__


def render(package: str, template: str, /, **values: object) -> str:
    """Fill `template`, from the `templates` folder of `package`.

    It may extend "base.html", whose blocks are `title`, `style` and `body`.
    """
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(package), PackageLoader("probebox_tools.pages")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(template).render(probebox_version=__version__, **values)
