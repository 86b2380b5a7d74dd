id: approvals
version: 1.0.0
description: Lets a deal close only if no plugin that checks deals objects.
intercepts: [crm.deal.close]
needs: [deal.check]
