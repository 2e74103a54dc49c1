"""Loops of real ports. The legs are those of `searoute` 1.6.0 between these UN/LOCODEs, to the nautical mile."""

from ..generator import Stop

PORTS = {
    "AEJEA": "Jebel Ali",
    "ARBUE": "Buenos Aires",
    "AUBNE": "Brisbane",
    "AUFRE": "Fremantle",
    "AUMEL": "Melbourne",
    "AUSYD": "Sydney",
    "BEANR": "Antwerp",
    "BRRIG": "Rio Grande",
    "BRSSA": "Salvador",
    "BRSSZ": "Santos",
    "CAVAN": "Vancouver",
    "CIABJ": "Abidjan",
    "CNNGB": "Ningbo",
    "CNSHA": "Shanghai",
    "CNTAO": "Qingdao",
    "DEBRV": "Bremerhaven",
    "DEHAM": "Hamburg",
    "EGALY": "Alexandria",
    "ESALG": "Algeciras",
    "ESVLC": "Valencia",
    "FRLEH": "Le Havre",
    "GBFXT": "Felixstowe",
    "GHTEM": "Tema",
    "GRPIR": "Piraeus",
    "HKHKG": "Hong Kong",
    "IDJKT": "Jakarta",
    "INNSA": "Nhava Sheva",
    "ITGOA": "Genoa",
    "JPNGO": "Nagoya",
    "JPTYO": "Tokyo",
    "JPYOK": "Yokohama",
    "KRKAN": "Kwangyang",
    "KRPUS": "Busan",
    "LKCMB": "Colombo",
    "MTMAR": "Marsaxlokk",
    "NGLOS": "Lagos",
    "NLRTM": "Rotterdam",
    "OMSLL": "Salalah",
    "PHMNL": "Manila",
    "PKKHI": "Karachi",
    "SGSIN": "Singapore",
    "SNDKR": "Dakar",
    "TRIZM": "Izmir",
    "USCHS": "Charleston",
    "USDUT": "Dutch Harbor",
    "USLGB": "Long Beach",
    "USNYC": "New York",
    "USOAK": "Oakland",
    "USORF": "Norfolk",
    "USSAV": "Savannah",
    "USSEA": "Seattle",
}
# The ports that get Table 3's figures for a "larger port". The choice is ours.
_BUSY = {"AEJEA", "BEANR", "CNNGB", "CNSHA", "CNTAO", "DEHAM", "HKHKG", "KRPUS", "NLRTM", "SGSIN", "USLGB"}

# Each port is followed by the distance to the next.
_LANES = {
    "wen2024": "KRKAN 88 KRPUS 481 CNTAO 988 JPNGO 214 JPYOK 4920 USLGB 400 USOAK 2128 USDUT 2649 JPYOK 717",
    "asia-europe": "CNSHA 151 CNNGB 2100 SGSIN 1605 LKCMB 4122 GRPIR 2832 NLRTM 310 DEHAM 362 BEANR 1386 "
    "ESALG 4895 AEJEA 5710",
    "australia": "SGSIN 2334 AUFRE 1687 AUMEL 596 AUSYD 513 AUBNE 3790",
    "gulf-india": "AEJEA 743 PKKHI 535 INNSA 931 LKCMB 1838 OMSLL 1024",
    "intra-asia": "CNSHA 844 HKHKG 1439 SGSIN 514 IDJKT 1592 PHMNL 1203",
    "mediterranean": "ESVLC 521 ITGOA 604 MTMAR 517 GRPIR 206 TRIZM 542 EGALY 1553",
    "north-atlantic": "NLRTM 264 DEBRV 325 GBFXT 3251 USNYC 304 USORF 447 USCHS 3810",
    "north-pacific": "CNSHA 469 KRPUS 4696 CAVAN 131 USSEA 4311 JPTYO 1042",
    "south-america": "NLRTM 1405 ESALG 4486 BRSSZ 1049 ARBUE 432 BRRIG 1466 BRSSA 4609",
    "west-africa": "ESALG 1543 SNDKR 1226 CIABJ 292 GHTEM 226 NGLOS 3188",
    "asia-north-europe": "CNSHA 151 CNNGB 2100 SGSIN 1605 LKCMB 4122 GRPIR 2889 NLRTM 310 DEHAM 362 BEANR 1386 "
    "ESALG 4895 AEJEA 5710",
    "asia-mediterranean": "KRPUS 469 CNSHA 151 CNNGB 730 HKHKG 1439 SGSIN 6024 MTMAR 744 ESVLC 521 ITGOA 994 "
    "GRPIR 8200",
    "asia-oceania": "JPYOK 658 KRPUS 481 CNTAO 410 CNSHA 151 CNNGB 730 HKHKG 5044 AUMEL 596 AUSYD 513 AUBNE 3931",
    "europe-india": "NLRTM 310 DEHAM 362 BEANR 1386 ESALG 3962 OMSLL 1024 AEJEA 743 PKKHI 535 INNSA 931 LKCMB 6834",
    "europe-south-america": "DEHAM 310 NLRTM 96 BEANR 1386 ESALG 4486 BRSSZ 1049 ARBUE 432 BRRIG 1466 BRSSA 4537 "
    "GBFXT 372",
    "transatlantic": "BEANR 96 NLRTM 264 DEBRV 325 GBFXT 175 FRLEH 3129 USNYC 304 USORF 447 USCHS 134 USSAV 3846",
}
# These two have a leg through the Corinth Canal, which no liner fits. They stay, since a name keeps its meaning.
THROUGH_CORINTH = ("asia-europe", "mediterranean")
LEGS = {lane: list(zip(text.split()[::2], map(int, text.split()[1::2]), strict=True)) for lane, text in _LANES.items()}


def lane_stops(lane: str) -> list[Stop]:
    """Return the calls of a lane, as the generator takes them."""
    return [Stop(PORTS[code], distance_nm, code in _BUSY) for code, distance_nm in LEGS[lane]]
