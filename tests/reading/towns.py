"""Six towns, for writing the same points in many forms."""

TOWNS = [
    ("Madrid", 40.4168, -3.7038, 300),
    ("Barcelona", 41.3874, 2.1686, 5200),
    ("Valencia", 39.4699, -0.3763, 900),
    ("Sevilla", 37.3891, -5.9845, 700),
    ("Bilbao", 43.263, -2.935, 400),
    ("Zaragoza", 41.6488, -0.8891, 650),
]
POINTS = [[lon, lat] for _, lat, lon, _ in TOWNS]
WEIGHTS = [w for *_, w in TOWNS]


def towns(header="name,lat,lon,demand", row="{name},{lat},{lon},{w}"):
    """`row` may use name, lat, lon, w, the 1-based i, and the unsigned east with its hemisphere `side`."""
    rows = [
        row.format(name=name, lat=lat, lon=lon, w=w, i=i, east=abs(lon), side="WE"[lon > 0])
        for i, (name, lat, lon, w) in enumerate(TOWNS, 1)
    ]
    return "\n".join([header] * bool(header) + rows) + "\n"
