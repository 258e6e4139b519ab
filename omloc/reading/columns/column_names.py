"""What the name of a column says about its role, coordinates aside."""

import re
import unicodedata


def vocabulary(text: str) -> frozenset[str]:
    """The words of a list, in the form in which `bare_words` gives them."""
    return frozenset(bare_words(text.casefold(), len(text)))


def folded(name: str) -> str:
    """The name as it is compared: without regard to case, accents' form or spacing."""
    return " ".join(unicodedata.normalize("NFKC", name).replace("\ufeff", "").casefold().split())


def words(name: str, most: int = 200) -> list[str]:
    """The words of a name, without a unit in brackets: "CustomerLat (deg)" has customer and lat."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-zD])", " ", name[:most])
    return re.findall(r"[^\W_]+|#", re.sub(_BRACKETED, " ", folded(spaced)))


def bare_words(name: str, most: int = 200) -> list[str]:
    """The words without accents, and with digits set apart: "Población2020" has poblacion and 2020."""
    text = " ".join(words(name, most))
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))
    return re.findall(r"\d+|[^\d ]+", text)


_BRACKETED = r"\([^()]*\)|\[[^\[\]]*\]"
LENGTH_UNIT = r"[kcmμun]?m|in(?:ch(?:es)?)?|ft|mi(?:les?)?"
ANGLE_UNIT = r"deg(?:rees?)?|°[nsew]?|rad"
CURRENCY = (
    r"(?:us|ca?|au?|nz|hk|r)?\$|[€£¥₹₩₽₺]|eur|usd|gbp|chf|jpy|cny|inr|cad|aud|sek|nok|dkk|pln|czk|kr\.?|zł"
)
_UNIT = re.compile(rf"{_BRACKETED}|{LENGTH_UNIT}|{ANGLE_UNIT}|{CURRENCY}|k?g|t|lbs?|pcs|units?|%|-+")

WEIGHTS = ("weight", "weights", "w", "demand")
LABELS = ("name", "label", "customer", "site", "place", "city", "town", "store", "station", "point")
_IDS = {"id", "idx", "index", "no", "nr", "key", "fid", "objectid", "zip", "zipcode", "postcode", "code"}
_IDS |= {"geoid", "fips", "plz", "nummer", "numero", "número", "numéro"}
_WHOLE_IDS = {"", "#", "i", "num", "number", "row", "node", "pt", "unnamed 0", *LABELS}
_OWNERS = vocabulary("""client kunde klant cliente nom nombre nome naam company firma shop account location
    standort depot warehouse punkt punto punt""")
_ADDRESSES = vocabulary("""address addr street city town zip zipcode postcode postal adresse anschrift strasse
    stadt ort plz rue ville dirección calle ciudad municipio indirizzo città comune endereço morada cidade
    adres straat plaats woonplaats miasto ulica""")
_AMOUNTS = vocabulary("""weight weights wt wgt demand demands population pop inhabitants residents households
    people persons customers orders sales revenue turnover volume quantity qty amount tons tonnes tonnage
    pallets units load loads shipments deliveries parcels visits trips count frequency staff employees
    patients students flow kg lbs stück poids demande quantité habitants commandes ventes peso demanda
    cantidad población habitantes pedidos ventas volumen toneladas domanda quantità popolazione abitanti
    ordini vendite quantidade população vendas vraag aantal hoeveelheid inwoners omzet bevolking waga popyt
    ilość ludność""")
_AMOUNT_STEMS = re.compile(
    "gewicht|bedarf|nachfrage|menge|einwohner|bevolkerung|umsatz|absatz|anzahl|paletten|tonnen|sendungen|"
    "auftrage|lieferungen|demand|population|weight$|^tot(al)?pop|^popest"
)
_RATIOS = vocabulary("rank density price rate growth change ratio class date type dichte preis")
_MEASURES = vocabulary("length width height depth diameter girth age area speed temperature")


def is_unit(text: str) -> bool:
    return _UNIT.fullmatch(folded(text)) is not None


def unit_in(name: str) -> str:
    """The unit of length or angle in "X (mm)" or "angle_deg", else ""."""
    text = folded(name[:200])
    found = re.search(rf"[(\[] ?({LENGTH_UNIT}|{ANGLE_UNIT}) ?[)\]]|[ _/]({LENGTH_UNIT}|{ANGLE_UNIT})$", text)
    return (found[1] or found[2]) if found else ""


def is_weight(name: str) -> bool:
    """True for the few names that are taken as the weight unasked."""
    first, *others = words(name) or [""]
    return first in WEIGHTS and all(map(is_unit, others))


def is_amount(name: str) -> bool:
    """True for what people weight by, such as "Annual Demand", "POP10" or "Liefermenge"."""
    parts = bare_words(name)
    named = any(part in _AMOUNTS or _AMOUNT_STEMS.search(part) for part in parts)
    return named and _RATIOS.isdisjoint(parts) and not is_id(name)


def is_id(name: str) -> bool:
    parts = words(name)
    return " ".join(parts) in _WHOLE_IDS or parts[-1] in _IDS or parts[0] == "id"


def names_points(name: str) -> bool:
    """True for a column of the points' names or numbers."""
    return is_id(name) or not _OWNERS.union(LABELS).isdisjoint(bare_words(name))


def is_address(name: str) -> bool:
    return not _ADDRESSES.isdisjoint(bare_words(name))


def is_measure(name: str) -> bool:
    """True for a property of a thing, as in a table of features."""
    return not _MEASURES.isdisjoint(bare_words(name))
