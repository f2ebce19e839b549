Minimize
 cost: +1 stock_0_0 +1 stock_0_1 +1 stock_0_2 +1 stock_0_3 +1 stock_0_4 +2 stock_1_0 +2 stock_1_1 +2 stock_1_2
  +2 stock_1_3 +2 stock_1_4 +4 stock_2_0 +4 stock_2_1 +4 stock_2_2 +4 stock_2_3 +4 stock_2_4 +527 on_0_0
  +527 on_0_1 +527 on_0_2 +527 on_0_3 +527 on_0_4 +955 on_1_0 +955 on_1_1 +955 on_1_2 +955 on_1_3
  +955 on_1_4 +366 on_2_0 +366 on_2_1 +366 on_2_2 +366 on_2_3 +366 on_2_4 +100 overtime_0 +100 overtime_1
  +100 overtime_2 +100 overtime_3 +100 overtime_4
Subject To
 balance_0_0: make_0_0 - stock_0_0 = 131
 setup_0_0: make_0_0 - 722 on_0_0 <= 0
 balance_0_1: make_0_1 + stock_0_0 - stock_0_1 = 170
 setup_0_1: make_0_1 - 591 on_0_1 <= 0
 balance_0_2: make_0_2 + stock_0_1 - stock_0_2 = 159
 setup_0_2: make_0_2 - 421 on_0_2 <= 0
 balance_0_3: make_0_3 + stock_0_2 - stock_0_3 = 92
 setup_0_3: make_0_3 - 262 on_0_3 <= 0
 balance_0_4: make_0_4 + stock_0_3 - stock_0_4 = 170
 setup_0_4: make_0_4 - 170 on_0_4 <= 0
 balance_1_0: make_1_0 - stock_1_0 = 176
 setup_1_0: make_1_0 - 556 on_1_0 <= 0
 balance_1_1: make_1_1 + stock_1_0 - stock_1_1 = 175
 setup_1_1: make_1_1 - 380 on_1_1 <= 0
 balance_1_2: make_1_2 + stock_1_1 - stock_1_2 = 14
 setup_1_2: make_1_2 - 205 on_1_2 <= 0
 balance_1_3: make_1_3 + stock_1_2 - stock_1_3 = 82
 setup_1_3: make_1_3 - 191 on_1_3 <= 0
 balance_1_4: make_1_4 + stock_1_3 - stock_1_4 = 109
 setup_1_4: make_1_4 - 109 on_1_4 <= 0
 balance_2_0: make_2_0 - stock_2_0 = 51
 setup_2_0: make_2_0 - 369 on_2_0 <= 0
 balance_2_1: make_2_1 + stock_2_0 - stock_2_1 = 68
 setup_2_1: make_2_1 - 318 on_2_1 <= 0
 balance_2_2: make_2_2 + stock_2_1 - stock_2_2 = 0
 setup_2_2: make_2_2 - 250 on_2_2 <= 0
 balance_2_3: make_2_3 + stock_2_2 - stock_2_3 = 145
 setup_2_3: make_2_3 - 250 on_2_3 <= 0
 balance_2_4: make_2_4 + stock_2_3 - stock_2_4 = 105
 setup_2_4: make_2_4 - 105 on_2_4 <= 0
 capacity_0: +1 make_0_0 +1 make_1_0 +1 make_2_0 +37 on_0_0 +13 on_1_0 +15 on_2_0 -1 overtime_0 <= 434
 capacity_1: +1 make_0_1 +1 make_1_1 +1 make_2_1 +37 on_0_1 +13 on_1_1 +15 on_2_1 -1 overtime_1 <= 434
 capacity_2: +1 make_0_2 +1 make_1_2 +1 make_2_2 +37 on_0_2 +13 on_1_2 +15 on_2_2 -1 overtime_2 <= 434
 capacity_3: +1 make_0_3 +1 make_1_3 +1 make_2_3 +37 on_0_3 +13 on_1_3 +15 on_2_3 -1 overtime_3 <= 434
 capacity_4: +1 make_0_4 +1 make_1_4 +1 make_2_4 +37 on_0_4 +13 on_1_4 +15 on_2_4 -1 overtime_4 <= 434
Binaries
 on_0_0
 on_0_1
 on_0_2
 on_0_3
 on_0_4
 on_1_0
 on_1_1
 on_1_2
 on_1_3
 on_1_4
 on_2_0
 on_2_1
 on_2_2
 on_2_3
 on_2_4
End
