tuned:
  selector: all
  pool_size: 50
  stabilizer: boxstep
  stabilizer.schedule: auto
  stabilizer.width: 0.01
