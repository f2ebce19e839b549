# The test instances of the job files. instances.py explains the keys. Paths start at the folder `public`.
rl4cg:
  problem: csp
  source: The files of Yuan, Fang and Song are in the GitHub repository Xyz-yuanhf/rl4cg, and go into csp/rl4cg_eval.zip.
  groups:
    Easy: {generated: csp_easy, files: [csp/rl4cg_eval.zip], folder: Easy}
    Normal: {generated: csp_normal, files: [csp/rl4cg_eval.zip], folder: Normal}
    Hard: {generated: csp_hard, files: [csp/rl4cg_eval.zip], folder: Hard}
long_rolls:
  problem: csp
  groups:
    L=500: {generated: csp_500}
    L=1000: {generated: csp_1000}
graphs:
  problem: gcp
  groups:
    Easy: {generated: gcp_easy}
    Normal: {generated: gcp_normal}
    Hard: {generated: gcp_hard}
large_graphs:
  problem: gcp
  groups:
    N=75: {generated: gcp_75}
    N=100: {generated: gcp_100}

# Chi et al. and FFCG call n the roll's length, but it is the number of pieces.
rlcg:
  problem: csp
  source: >-
    The test lists of Chi et al. name files of BPPLIB (Delorme, Iori and Martello). Both are in the GitHub repository
    khalil-research/RLCG, and go into csp/rlcg.
  groups: &rlcg
    n=50:
      generated: {roll: [50, 125, 200], pieces: 50}
      count: 50
      files: [csp/rlcg/Test]
      listed_in: csp/rlcg/Name_files/TestName50.txt
    n=200:
      generated: {roll: [50, 75, 100, 120], pieces: 200}
      count: 84
      files: [csp/rlcg/Test]
      listed_in: csp/rlcg/Name_files/TestName200.txt
    n=750:
      generated: {roll: 300, pieces: 750}
      count: 19
      files: [csp/rlcg/Test]
      listed_in: csp/rlcg/Name_files/TestName750.txt
ffcg:
  problem: csp
  source: >-
    FFCG does not list its files of BPPLIB (Delorme, Iori and Martello). The nearest are the test lists in the GitHub
    repository khalil-research/RLCG, which go into csp/rlcg. For n=1000 the paper's LP values suggest 200 pieces on rolls
    of 1000, which are always generated.
  groups:
    <<: *rlcg
    n=1000: {generated: {roll: 1000, pieces: 200}, count: 22}

rlcg_routing:
  problem: vrptw
  source: &solomon The paper cuts Solomon's files to their first customers. They are in CVRPLIB, and go into vrptw/solomon.
  groups:
    small: {generated: {customers: [5, 6, 7, 8]}, files: [vrptw/solomon/*.txt], customers: [5, 8], count: 60}
    large: {generated: {customers: [15, 20, 25, 30]}, files: ["vrptw/solomon/*1??.txt"], customers: [15, 30], count: 37}
ffcg_routing:
  problem: vrptw
  source: *solomon
  groups:
    VRPTW: {generated: {customers: [10, 12, 14, 16]}, files: ["vrptw/solomon/*1??.txt"], customers: [10, 16], count: 60}

facilities:
  problem: sscflp
  groups:
    50x250: {generated: sscflp_hard}

bus_routes:
  problem: crew
  source: >-
    Ihara draws 2 to 11 routes from a Japanese bus feed. We draw them from the open GTFS feed of Nagai Bus (CC BY 4.0),
    which goes into gtfs/jp_nagai_bus.zip.
  groups:
    2 routes: {generated: {lines: 2, round_trips: 3}, files: [gtfs/jp_nagai_bus.zip], routes: 2, count: 10}
    3 routes: {generated: {lines: 3, round_trips: 3}, files: [gtfs/jp_nagai_bus.zip], routes: 3, count: 10}
    4 routes: {generated: {lines: 4, round_trips: 3}, files: [gtfs/jp_nagai_bus.zip], routes: 4, count: 10}
    5 routes: {generated: {lines: 5, round_trips: 3}, files: [gtfs/jp_nagai_bus.zip], routes: 5, count: 10}
    6 routes: {generated: {lines: 6, round_trips: 3}, files: [gtfs/jp_nagai_bus.zip], routes: 6, count: 10}
    7 routes: {generated: {lines: 7, round_trips: 3}, files: [gtfs/jp_nagai_bus.zip], routes: 7, count: 10}
    8 routes: {generated: {lines: 8, round_trips: 3}, files: [gtfs/jp_nagai_bus.zip], routes: 8, count: 10}
    9 routes: {generated: {lines: 9, round_trips: 3}, files: [gtfs/jp_nagai_bus.zip], routes: 9, count: 10}
    10 routes: {generated: {lines: 10, round_trips: 3}, files: [gtfs/jp_nagai_bus.zip], routes: 10, count: 10}
    11 routes: {generated: {lines: 11, round_trips: 3}, files: [gtfs/jp_nagai_bus.zip], routes: 11, count: 10}

routing:
  problem: vrptw
  source: The files of Solomon, of Gehring and Homberger, and of CVRPLIB go into vrptw/.
  groups:
    series_2: {generated: vrptw_xl, files: ["vrptw/solomon/*2??.txt"]}
    loose: {generated: vrptw_loose}
    homberger_200: {generated: vrptw_varied_service_100, files: [vrptw/homberger200/*.txt]}
    cvrp: {generated: cvrp_varied, files: [vrptw/augerat/*.vrp, vrptw/long_routes/*.vrp]}
routing_proofs:
  problem: vrptw
  source: Nine files of Solomon's series 2, and Fisher's F-n45-k4 from CVRPLIB, go into vrptw/.
  groups:
    long_routes: {generated: vrptw_l, count: 10, files: ["vrptw/solomon/*20[147].txt", vrptw/long_routes/F-n45-k4.vrp]}
assignment:
  problem: mip
  source: >-
    The assignment files of Chu and Beasley, and of Yagiura, Ibaraki and Glover, go into dec/ as compact models with a
    block for each agent.
  groups:
    assignment: {generated: mip_hard, count: 20, files: [dec/gap_*.lp.gz]}
    generated: {generated: mip_hard, count: 30}
covering:
  problem: scp
  source: They are the set scp_xl.
  groups:
    scp_xl: {generated: scp_xl, count: 15}
